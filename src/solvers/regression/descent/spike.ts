// Finds the one direction along which the working columns curve far more than along any other.
import type { StepColumns } from '../../../../kernels/host/regression/descent/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Design } from '../../../design/design.js';
import type { ColumnProducts } from '../../../design/types.js';

/** A spike curves this many times as much as independent columns would at most. A judgement. */
const PROMINENCE = 2;
/** Power iterations. The start has had one already, and a spike needs few. */
const ITERATIONS = 2;
/** It is taken to explain at most this share of the columns. A judgement. */
const LARGEST_SHARE = 0.99;

/** The curvature in the metric from which a direction counts as one. */
export function leastSpike({ rows }: Design, columns: number): number {
  return PROMINENCE * (1 + Math.sqrt(columns / rows)) ** 2;
}

export interface SpikeSearch {
  design: Design;
  products: ColumnProducts;
  /** It starts from their last change in the gradient. */
  columns: StepColumns;
  rowCurvature: number;
}

/** u, for every column, and for each block by itself. It is lengthened, as if what it explains had been taken out of the metric. */
export function findSpike(search: SpikeSearch, workspace: Workspace): WasmFloat64 | undefined {
  const { design, products, rowCurvature } = search;
  const { working, metric, all, descent, previousDescent } = search.columns;
  const { weights, blocks } = design;
  const height = design.rows / blocks;
  return withWorkspace((scratch) => {
    const [pulls, image] = [scratch.float64(design.columns), scratch.float64(design.rows)];
    const direction = scratch.float64(design.columns);
    let curvature = 0;
    for (const at of working) pulls[at] = previousDescent[at] - descent[at];
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      for (const at of working) direction[at] = pulls[at] * metric[at];
      products.predict(working, direction, image);
      for (let first = 0, end = height; first < image.length; first = end, end += height) {
        let squares = 0;
        for (let row = first; row < end; row++) squares += weights[row] * image[row] ** 2;
        const unit = squares && Math.sqrt(rowCurvature / squares);
        for (let row = first; row < end; row++) image[row] *= unit * weights[row];
      }
      products.correlate(working, image, pulls);
      curvature = 0;
      for (const at of working) curvature += pulls[at] * pulls[at] * metric[at];
    }
    if (!(curvature > blocks * leastSpike(design, working.length))) return undefined;
    const spike = workspace.float64(design.columns);
    products.correlate(all, image, spike);
    const stretch = 1 / Math.sqrt(1 - Math.min(curvature / working.length, LARGEST_SHARE));
    for (let at = 0; at < spike.length; at++) spike[at] *= stretch;
    return spike;
  });
}
