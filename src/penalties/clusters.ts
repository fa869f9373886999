import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import type { Lambdas, Penalty } from './types.js';

/** Those that the penalty does not hold at 0 or at a bound. */
export const countClusters = (penalty: Penalty, values: Float64Array, lambdas: Lambdas): number =>
  withWorkspace((workspace) =>
    penalty.label(workspace.float64(values), lambdas, workspace.int32(values.length)),
  );

/** Gives −1 to each cluster that has a held member, numbers the rest anew, and returns their count. */
export function dropHeldClusters(
  labels: Int32Array,
  count: number,
  isHeld: (index: number) => boolean,
): number {
  const renamed = new Array<number>(count).fill(0);
  for (let at = 0; at < labels.length; at++)
    if (labels[at] >= 0 && isHeld(at)) renamed[labels[at]] = -1;
  let kept = 0;
  for (let label = 0; label < count; label++) if (renamed[label] === 0) renamed[label] = kept++;
  for (let at = 0; at < labels.length; at++) if (labels[at] >= 0) labels[at] = renamed[labels[at]];
  return kept;
}
