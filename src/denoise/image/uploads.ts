import type * as tf from '@tensorflow/tfjs-core';
import { hasQueue } from '../../../kernels/runtime/pace.js';
import type { Scope } from '../../core/run.js';
import type { NumericArray } from '../../core/vector.js';

/**
 * The most bytes that are kept. A GPU's share holds 512³ floats. On wasm, sending pixels again is only
 * a copy, and the largest images need most of its 4 GiB for their solve.
 */
const KEPT_BYTES = { gpu: 2 ** 30, cpu: 2 ** 28 };

const keyOf = ({ byteOffset, byteLength }: NumericArray): string => `${byteOffset} ${byteLength}`;

/** The parts of one array that are on the device. They stay between the passes that read them, while there is room. */
export class Uploads {
  private readonly tensors = new Map<string, tf.Tensor>();
  private room = hasQueue() ? KEPT_BYTES.gpu : KEPT_BYTES.cpu;

  constructor(private readonly scope: Scope) {}

  /** Calls `use` with a part's tensor, after calling `upload` if it is not on the device. */
  async withTensor<Result>(
    part: NumericArray,
    upload: () => tf.Tensor,
    use: (samples: tf.Tensor) => Promise<Result>,
  ): Promise<Result> {
    const kept = this.tensors.get(keyOf(part));
    if (kept) return use(kept);
    const samples = this.scope.own(upload());
    const result = await use(samples);
    if (4 * samples.size > this.room) this.scope.release(samples);
    else {
      this.tensors.set(keyOf(part), samples);
      this.room -= 4 * samples.size;
    }
    return result;
  }

  drop(part: NumericArray): void {
    const samples = this.tensors.get(keyOf(part));
    this.tensors.delete(keyOf(part));
    this.room += 4 * (samples?.size ?? 0);
    this.scope.release(samples);
  }
}
