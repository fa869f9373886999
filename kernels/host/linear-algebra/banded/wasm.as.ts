// Banded least squares on a chain. With z = Dx the differences of order 1, 2 or 3, minimises
//
//   Σ wᵢ(xᵢ − yᵢ)² + Σ (zₖ − aₖ)²/vₖ + Σ (xᵢ − bᵢ)²/sᵢ,      a variance v or s of 0 being an equality.
//
// The normal equations have a condition number up to n⁶, far too large for Cholesky. So the chain
// is a state-space model: a state (value, slope, curve), driven by z. Going backwards, the cost of
// all later points is kept as three weighted squares, triangular in the state:
//
//   curveWeight·(curve + curveSlope·slope + curveValue·value − curveTarget)²
//     + slopeWeight·(slope + slopeValue·value − slopeTarget)² + valueWeight·(value − valueTarget)²
//
// Weighted plane rotations restore that form after each step, and never subtract one weight from
// another. Going forwards then gives x, and z to its own relative accuracy however small it is.
import { get, getOr, set } from '../dense/vectors.as';

/**
 * The variance that stands for an equality on a point. Beside weights of about 1, it is below
 * float64's rounding.
 */
const PINNED = 1e-20;

/** What the derivative of this order is multiplied by, to advance the one below it past a point. */
function spacing(positions: usize, count: i32, index: i32, order: i32): f64 {
  if (!positions || index + order >= count) return 1;
  return (get(positions, index + order) - get(positions, index)) * (order == 1 ? 1 : 0.5);
}

function reciprocal(weight: f64): f64 {
  return weight > f64.MIN_NORMAL_VALUE ? 1 / weight : 0;
}

/**
 * Writes x to `values` and z to `differences`; `gains` is scratch for order·count values. Positions,
 * weights, both other targets and the point variances may be 0: even, 1, 0 and infinite.
 * At least `order` points must carry weight.
 */
export function solveBanded(
  order: i32,
  count: i32,
  positions: usize,
  weights: usize,
  targets: usize,
  rowVariances: usize,
  rowTargets: usize,
  pointVariances: usize,
  pointTargets: usize,
  values: usize,
  differences: usize,
  gains: usize,
): void {
  let curveWeight: f64 = 0;
  let curveSlope: f64 = 0;
  let curveValue: f64 = 0;
  let curveTarget: f64 = 0;
  let slopeWeight: f64 = 0;
  let slopeValue: f64 = 0;
  let slopeTarget: f64 = 0;
  let valueWeight: f64 = 0;
  let valueTarget: f64 = 0;

  for (let index = count - 1; index >= 0; index--) {
    if (index + order < count) {
      // The best z is linear in the state, and choosing it softens the top square only.
      const weight = order == 3 ? curveWeight : order == 2 ? slopeWeight : valueWeight;
      const target = order == 3 ? curveTarget : order == 2 ? slopeTarget : valueTarget;
      const aim = getOr(rowTargets, index, 0);
      const freedom = weight * get(rowVariances, index);
      const kept = 1 / (1 + freedom);
      const gain = freedom * kept;
      set(differences, index, kept * aim + gain * target);
      set(gains, order * index, gain);
      if (order == 3) {
        set(gains, 3 * index + 1, gain * curveSlope);
        set(gains, 3 * index + 2, gain * curveValue);
        curveWeight *= kept;
        curveTarget -= aim;
      } else if (order == 2) {
        set(gains, 2 * index + 1, gain * slopeValue);
        slopeWeight *= kept;
        slopeTarget -= aim;
      } else {
        valueWeight *= kept;
        valueTarget -= aim;
      }
    }

    if (order == 3) {
      const step = inline.always(spacing(positions, count, index, 2));
      const lead = 1 + curveSlope * step;
      const total = curveWeight * lead * lead + slopeWeight * step * step;
      const inverse = inline.always(reciprocal(total));
      const own = curveWeight * lead * inverse;
      const other = slopeWeight * step * inverse;
      const nextSlopeValue = lead * slopeValue - step * curveValue;
      const nextSlopeTarget = lead * slopeTarget - step * curveTarget;
      curveSlope = own * curveSlope + other;
      curveValue = own * curveValue + other * slopeValue;
      curveTarget = own * curveTarget + other * slopeTarget;
      slopeValue = nextSlopeValue;
      slopeTarget = nextSlopeTarget;
      slopeWeight *= curveWeight * inverse;
      curveWeight = total;
    }
    if (order >= 2) {
      const step = inline.always(spacing(positions, count, index, 1));
      const lead = 1 + slopeValue * step;
      const total = slopeWeight * lead * lead + valueWeight * step * step;
      const inverse = inline.always(reciprocal(total));
      const own = slopeWeight * lead * inverse;
      const other = valueWeight * step * inverse;
      const nextValueTarget = lead * valueTarget - step * slopeTarget;
      curveSlope += step * curveValue;
      slopeValue = own * slopeValue + other;
      slopeTarget = own * slopeTarget + other * valueTarget;
      valueTarget = nextValueTarget;
      valueWeight *= slopeWeight * inverse;
      slopeWeight = total;
    }

    let weight = getOr(weights, index, 1);
    let pull = weight * get(targets, index);
    if (pointVariances) {
      const precision = 1 / (get(pointVariances, index) + PINNED);
      weight += precision;
      pull += precision * getOr(pointTargets, index, 0);
    }
    if (weight > f64.MIN_NORMAL_VALUE) {
      const inverse = 1 / (valueWeight + weight);
      valueTarget = (valueWeight * valueTarget + pull) * inverse;
      valueWeight += weight;
    }
  }

  let value = valueTarget;
  let slope = slopeTarget - slopeValue * value;
  let curve = curveTarget - curveSlope * slope - curveValue * value;
  for (let index = 0; index < count; index++) {
    set(values, index, value);
    if (order >= 2) value += inline.always(spacing(positions, count, index, 1)) * slope;
    if (order == 3) slope += inline.always(spacing(positions, count, index, 2)) * curve;
    if (index + order >= count) continue;
    let difference = get(differences, index) - get(gains, order * index + order - 1) * value;
    if (order >= 2) difference -= get(gains, order * index + order - 2) * slope;
    if (order == 3) difference -= get(gains, 3 * index) * curve;
    set(differences, index, difference);
    if (order == 3) curve += difference;
    else if (order == 2) slope += difference;
    else value += difference;
  }
}
