// Finds the spike: one direction along which the loss curves far more than along any other, as when
// columns share a common factor.
import type { StepColumns } from '../../../../kernels/host/regression/descent/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Design } from '../../../design/design.js';
import type { ColumnProducts } from '../../../design/types.js';

/**
 * A direction is a spike if its curvature is this many times the largest that independent columns
 * would give.
 */
const PROMINENCE = 2;
/** Power iterations. Few are needed: a spike dominates, and the start has had one already. */
const ITERATIONS = 2;
/**
 * A spike is assumed to explain at most this share of the columns' variance, which keeps u finite.
 */
const LARGEST_SHARE = 0.99;

/** The least curvature, in the metric, at which a direction counts as a spike. */
export function leastSpike({ rows }: Design, columns: number): number {
  return PROMINENCE * (1 + Math.sqrt(columns / rows)) ** 2;
}

export interface SpikeSearch {
  design: Design;
  products: ColumnProducts;
  /** The power iteration starts from their last change in the gradient. */
  columns: StepColumns;
  rowCurvature: number;
}

/**
 * The spike u on all columns, normalised block by block, or undefined if there is none. It is
 * scaled up as if the variance that it explains had been taken out of the diagonal metric.
 */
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
    const scale = 1 / Math.sqrt(1 - Math.min(curvature / working.length, LARGEST_SHARE));
    for (let at = 0; at < spike.length; at++) spike[at] *= scale;
    return spike;
  });
}
