// Puts rectangles of several tensors together, on the device.
import type * as tf from '@tensorflow/tfjs-core';
import { FLOAT_SAMPLES, upload } from '../../../../kernels/runtime/transfer.js';
import { gatherSamples } from '../../../../kernels/tensor/image/gather-samples/index.js';
import { type KernelJob, runKernel } from '../../../solvers/image/checkpoints.js';
import { indicesFrom } from '../sample.js';

/** A rectangle of a float32 tensor, which is read as rows of `width`. */
export interface Cutting {
  samples: tf.Tensor;
  width: number;
  row: number;
  column: number;
  rows: number;
  columns: number;
}

export interface PlacedCutting extends Cutting {
  to: [row: number, column: number];
}

/**
 * A list of `length` indices, all −1 except for `count` from position `at` on, which count up from
 * `first`.
 */
function placed(length: number, at: number, count: number, first: number): Int32Array {
  const indices = new Int32Array(length).fill(-1);
  indices.set(indicesFrom([first], count), at);
  return indices;
}

/** Zeros fill the rest. With `layers`, the rows are shared between that many matrices. */
export async function paste(
  cuttings: PlacedCutting[],
  [height, width, layers]: [height: number, width: number, layers?: number],
  job: KernelJob,
): Promise<tf.Tensor> {
  const filled = cuttings.filter(({ rows, columns }) => rows > 0 && columns > 0);
  if (filled.length === 0)
    return job.scope.own(
      upload(layers ? [layers, height / layers, width] : [height, width], (zeros) => zeros.fill(0)),
    );
  let collage: tf.Tensor | undefined;
  for (const { samples, to, ...from } of filled) {
    const rows = placed(height, to[0], from.rows, from.row);
    const columns = placed(width, to[1], from.columns, from.column);
    const attributes = { type: FLOAT_SAMPLES, width: from.width, rows, columns, layers };
    const into = collage;
    [collage] = await runKernel(job, () => gatherSamples({ samples, into }, attributes));
    if (into !== collage) job.scope.release(into);
  }
  return collage as tf.Tensor;
}

export async function readCutting(cutting: Cutting, job: KernelJob): Promise<Float32Array> {
  const tensor = await paste([{ ...cutting, to: [0, 0] }], [cutting.rows, cutting.columns], job);
  const values = await tensor.data<'float32'>();
  job.scope.release(tensor);
  return values;
}
