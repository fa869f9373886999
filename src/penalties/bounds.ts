// A penalty whose coefficients are also held within bounds, lower ≤ 0 ≤ upper.
//
// Which coefficients of a prox lie above a level t ≥ 0 is a minimum cut of its own, in which those whose
// upper bound is at most t stay below. So the prox is found level by level, by one unbounded prox for
// each bound that is reached, with those that must stay below pushed far down. Likewise under 0.
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { largestMagnitude } from '../core/vector.js';
import { dropHeldClusters } from './clusters.js';
import { fusionPulls } from './sparse-fusion.js';
import type { Bounds, Lambdas, ProximalPenalty } from './types.js';

export function clip(values: Float64Array, { lower, upper }: Bounds): void {
  for (let at = 0; at < values.length; at++) {
    if (values[at] > upper[at]) values[at] = upper[at];
    else if (values[at] < lower[at]) values[at] = lower[at];
  }
}

export const unbounded = (penalty: ProximalPenalty): ProximalPenalty =>
  penalty.bounded?.free ?? penalty;

/** For coefficients that are multiplied by `scales` to give the original ones. */
export function scaleBounds({ lower, upper }: Bounds, scales: Float64Array): Bounds {
  const divide = (bound: number, at: number): number => bound / scales[at];
  return { lower: lower.map(divide), upper: upper.map(divide) };
}

/** `result` holds the unbounded prox. This corrects its part on one side of 0 for the bounds. */
function holdSide(
  prox: (point: WasmFloat64, result: WasmFloat64) => void,
  [point, limits, result]: Float64Array[],
  side: number,
  farDown: number,
): void {
  withWorkspace((workspace) => {
    const [pushed, found] = [workspace.float64(point), workspace.float64(result)];
    for (let level = -Infinity; ;) {
      let reached = Infinity;
      for (let at = 0; at < found.length; at++) {
        const limit = side * limits[at];
        // Only rounding can lift one above a bound that has been passed.
        if (side * found[at] > limit && limit > level) reached = Math.min(reached, limit);
      }
      for (let at = 0; at < found.length; at++) {
        const height = side * found[at];
        if (height > Math.max(level, 0)) result[at] = side * Math.min(height, reached) + 0;
        if (side * limits[at] <= reached) pushed[at] = -side * farDown;
      }
      if (reached === Infinity) return;
      level = reached;
      prox(pushed, found);
    }
  });
}

export function withinBounds(free: ProximalPenalty, bounds: Bounds): ProximalPenalty {
  if (free.curved) return free.curved.over(withinBounds(free.curved.rest, bounds));
  const { fused } = free;
  const pull = fused ? largestMagnitude(fusionPulls(fused.layout, fused.factors.length)) : 0;
  const proxWithin = (
    { lower, upper }: Bounds,
    point: WasmFloat64,
    lambdas: Lambdas,
    result: WasmFloat64,
  ): void => {
    free.prox(point, lambdas, result);
    if (!free.separable && lambdas.lambda2 > 0) {
      const prox = (from: WasmFloat64, to: WasmFloat64): void => free.prox(from, lambdas, to);
      const farDown = 2 * lambdas.lambda2 * pull;
      holdSide(prox, [point, upper, result], 1, farDown);
      holdSide(prox, [point, lower, result], -1, farDown);
    }
    clip(result, { lower, upper });
  };
  return {
    ...free,
    bounded: { ...bounds, free, proxWithin },
    prox: (point, lambdas, result) => proxWithin(bounds, point, lambdas, result),
    label: (coefficients, lambdas, labels) =>
      dropHeldClusters(
        labels,
        free.label(coefficients, lambdas, labels),
        (at) => coefficients[at] === bounds.lower[at] || coefficients[at] === bounds.upper[at],
      ),
  };
}
