// From a launch in WGSL to a kernel running on a card.
import { DeviceError } from '../fault.js';
import { cachePerSource } from '../shader.js';
import type { Launch } from '../wgsl/types.js';
import { compileOnce } from './kernel-cache.js';
import { stored } from './native.js';
import type { Nvrtc } from './nvrtc.js';
import type { Stream } from './stream.js';
import { kernelName, toCuda, TranslationError } from './translate/index.js';

/** Every parameter has a slot of eight bytes. CUDA takes 4 KiB of them. */
const SLOTS = 512;

const cachedKernel = cachePerSource<Launcher, unknown>();

export class Launcher {
  private readonly modules: unknown[] = [];
  /** The driver copies a launch's parameters at once, from a list of pointers to them. */
  private readonly slots = new DataView(new ArrayBuffer(8 * SLOTS));
  private readonly pointers: BigUint64Array;

  constructor(
    private readonly stream: Stream,
    private readonly nvrtc: Nvrtc,
    private readonly target: string,
  ) {
    const first = stream.driver.native.koffi.address(this.slots.buffer);
    this.pointers = BigUint64Array.from({ length: SLOTS }, (_, slot) => first + BigInt(8 * slot));
  }

  /** Compiles the kernel if need be. The function returned queues it, on the tensors at `addresses`. */
  prepare(launch: Launch, addresses: bigint[]): () => void {
    const { source, variant, inputs, outputs, integers, reals, firstGroup, groups, lanes } = launch;
    const kernel = cachedKernel(this, source, variant, () => this.load(launch));
    const { slots, pointers, stream } = this;
    return () => {
      let at = -8;
      [...inputs, ...outputs].forEach(([, { size }], tensor) => {
        slots.setBigUint64((at += 8), addresses[tensor], true);
        slots.setUint32((at += 8), size, true);
      });
      slots.setInt32((at += 8), firstGroup, true);
      for (const name in integers) slots.setInt32((at += 8), integers[name], true);
      for (const name in reals) slots.setFloat32((at += 8), reals[name], true);
      stream.call(
        'cuLaunchKernel',
        kernel,
        groups,
        1,
        1,
        lanes,
        1,
        1,
        0,
        stream.handle,
        pointers,
        null,
      );
    };
  }

  close(): void {
    for (const module of this.modules.splice(0)) this.stream.attempt('cuModuleUnload', module);
  }

  private load(launch: Launch): unknown {
    const { stream, nvrtc, target } = this;
    let source;
    try {
      source = toCuda(launch);
    } catch (cause) {
      if (!(cause instanceof TranslationError)) throw cause;
      throw new DeviceError('cuda', { kind: 'rejected', detail: cause.message }, cause);
    }
    const image = compileOnce(stream.driver.native, nvrtc, source, target);
    const module = stored((module) => stream.call('cuModuleLoadData', module, image));
    this.modules.push(module);
    return stored((kernel) =>
      stream.call('cuModuleGetFunction', kernel, module, kernelName(launch)),
    );
  }
}
