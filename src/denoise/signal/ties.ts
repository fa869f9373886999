// Above order 1 the fit is a curve, so points at one position share a value, and act as their mean.
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { totalDeviance } from '../../solvers/signal/losses.js';
import type { SignalFit } from './fit-signal.js';
import { groupsOf, type SignalProblem } from './problem.js';

export interface MergedProblem {
  problem: SignalProblem;
  /** Carries a fit of the merged problem over to the given one. */
  spread(fit: SignalFit, values: Float64Array): { fit: SignalFit; values: Float64Array };
}

/** The first point at each position of each group, followed by the length. */
function distinctPoints(given: SignalProblem): { firsts: number[]; groupStarts: Int32Array } {
  const firsts: number[] = [];
  const groupStarts = [0];
  for (const [{ positions }, start] of groupsOf(given)) {
    positions?.forEach((at, index) => at !== positions[index - 1] && firsts.push(start + index));
    groupStarts.push(firsts.length);
  }
  return { firsts: [...firsts, given.y.length], groupStarts: Int32Array.from(groupStarts) };
}

/** Undefined if no position is repeated. With `bySize`, it is magnitudes that are merged. */
export function mergeTies(
  given: SignalProblem,
  bySize: boolean,
  workspace: Workspace,
): MergedProblem | undefined {
  const all = given.positions;
  if (!all?.some((at, index) => at === all[index - 1])) return undefined;
  const { firsts, groupStarts } = distinctPoints(given);
  const count = firsts.length - 1;
  if (count === given.y.length) return undefined;

  const [y, weights] = [workspace.float64(count), workspace.float64(count)];
  const sizes = bySize ? { ...given, y: given.y.map(Math.abs) } : given;
  let scatter = 0;
  for (let point = 0; point < count; point++) {
    for (let index = firsts[point]; index < firsts[point + 1]; index++) {
      const weight = given.weights?.[index] ?? 1;
      if (weight === 0) continue;
      const distance = sizes.y[index] - y[point];
      weights[point] += weight;
      y[point] += distance * (weight / weights[point]);
    }
    scatter += totalDeviance(sizes, y[point], firsts[point], firsts[point + 1]);
  }
  const positions = Float64Array.from(y, (_, point) => all[firsts[point]]);
  return {
    problem: { ...given, y, weights, positions, groupStarts },
    spread(fit, merged) {
      const values = new Float64Array(given.y.length);
      merged.forEach((value, point) => values.fill(value, firsts[point], firsts[point + 1]));
      if (bySize)
        given.y.forEach((value, index) => value < 0 && (values[index] = 0 - values[index]));
      const pieceStarts = fit.pieceStarts.map((starts) => starts?.map((point) => firsts[point]));
      return { fit: { ...fit, pieceStarts, objective: fit.objective + scatter / 2 }, values };
    },
  };
}
