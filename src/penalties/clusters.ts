import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import type { Lambdas, Penalty } from './types.js';

/** The clusters that the penalty does not hold at 0 or at a bound. */
export const countClusters = (penalty: Penalty, values: Float64Array, lambdas: Lambdas): number =>
  withWorkspace((workspace) =>
    penalty.label(workspace.float64(values), lambdas, workspace.int32(values.length)),
  );

/** Gives −1 to the clusters whose `marks` are not 0, numbers the rest anew, and returns their count. It overwrites the marks. */
export function dropClusters(labels: Int32Array, marks: number[]): number {
  let kept = 0;
  for (let label = 0; label < marks.length; label++) marks[label] = marks[label] ? -1 : kept++;
  for (let at = 0; at < labels.length; at++) if (labels[at] >= 0) labels[at] = marks[labels[at]];
  return kept;
}

/** Drops each cluster that has a held member. */
export function dropHeldClusters(
  labels: Int32Array,
  count: number,
  isHeld: (index: number) => boolean,
): number {
  const marks = new Array<number>(count).fill(0);
  for (let at = 0; at < labels.length; at++)
    if (labels[at] >= 0 && isHeld(at)) marks[labels[at]] = 1;
  return dropClusters(labels, marks);
}
