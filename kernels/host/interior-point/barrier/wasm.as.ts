// The elementwise steps of a primal–dual interior-point method, for terms max(lower·z, upper·z).
//
// Each term splits z = α − β with α, β > 0, and keeps a dual u with slacks s = upper − u and
// t = u − lower. The method follows αs = βt = μ down to 0. Linearised, a term acts on the change
// in z as a square of variance α/s + β/t, which is all that the Newton system sees of it.
import { get, getOr, set, sumLanes } from '../../linear-algebra/dense/vectors.as';

// A term is three pairs of float64 values: (α, β), (s, t) and (Δα, Δβ). The slacks are kept beside
// u, since neither gives the other accurately when a bound is far from u.
const PARTS = 0;
const SLACKS = 16;
const PART_CHANGES = 32;
const TERM = 48;

function termAt(terms: usize, index: i32): usize {
  return terms + <usize>index * TERM;
}

function pairDifference(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) - f64x2.extract_lane(pair, 1);
}

function slackChanges(dualChange: f64): v128 {
  return v128.xor(f64x2.splat(dualChange), f64x2(-0.0, 0));
}

/**
 * The largest |u| · variance of a square, in units of α + β. Rounding moves z by ε times that where
 * nothing else holds it, so this limit leaves z about seven digits.
 */
const LOOSEST = 1e9;

export function aimBarrier(
  terms: usize,
  count: i32,
  values: usize,
  compliances: usize,
  mu: f64,
  dualChanges: usize,
  variances: usize,
  duals: usize,
  squareVariances: usize,
  squareTargets: usize,
): void {
  for (let index = 0; index < count; index++) {
    const term = termAt(terms, index);
    const parts = v128.load(term, PARTS);
    const perSlack = f64x2.div(f64x2.splat(1), v128.load(term, SLACKS));
    let aims = f64x2.splat(0);
    if (mu > 0) {
      // Mehrotra's correction: the second-order terms that the predictor left behind.
      const change = slackChanges(get(dualChanges, index));
      const curvature = f64x2.mul(v128.load(term, PART_CHANGES), change);
      aims = f64x2.mul(f64x2.sub(f64x2.splat(mu), curvature), perSlack);
    }
    const ratios = f64x2.mul(parts, perSlack);
    const variance = sumLanes(ratios) + getOr(compliances, index, 0);
    const dualChange =
      (getOr(values, index, pairDifference(parts)) - pairDifference(aims)) / variance;
    const moves = f64x2.mul(ratios, slackChanges(dualChange));
    v128.store(term, f64x2.sub(f64x2.sub(aims, parts), moves), PART_CHANGES);
    set(dualChanges, index, dualChange);
    set(variances, index, variance);
    if (!squareVariances) continue;
    const dual = get(duals, index);
    const most = LOOSEST * sumLanes(parts);
    const limited = abs(dual) * variance > most ? most / abs(dual) : variance;
    set(squareVariances, index, limited);
    set(squareTargets, index, -(dual + dualChange) * limited);
  }
}

/** Writes to `summary` the reciprocal of the longest step that stays inside, and Σ ΔαΔs + ΔβΔt. */
export function followBarrier(
  terms: usize,
  count: i32,
  changes: usize,
  variances: usize,
  dualChanges: usize,
  summary: usize,
): void {
  let steepest = f64x2.splat(0);
  let curvature = f64x2.splat(0);
  for (let index = 0; index < count; index++) {
    const term = termAt(terms, index);
    const parts = v128.load(term, PARTS);
    const perSlack = f64x2.div(f64x2.splat(1), v128.load(term, SLACKS));
    const added = get(changes, index) / get(variances, index);
    const moves = f64x2.mul(f64x2.mul(parts, perSlack), slackChanges(added));
    const partChanges = f64x2.sub(v128.load(term, PART_CHANGES), moves);
    const dualChange = get(dualChanges, index) + added;
    v128.store(term, partChanges, PART_CHANGES);
    set(dualChanges, index, dualChange);
    const slackChange = slackChanges(dualChange);
    const slackRates = f64x2.mul(slackChange, perSlack);
    steepest = f64x2.pmin(steepest, f64x2.pmin(slackRates, f64x2.div(partChanges, parts)));
    curvature = f64x2.add(curvature, f64x2.mul(partChanges, slackChange));
  }
  set(summary, 0, -min(f64x2.extract_lane(steepest, 0), f64x2.extract_lane(steepest, 1)));
  set(summary, 1, sumLanes(curvature));
}

/** Returns Σ αs + βt. */
export function advanceBarrier(
  terms: usize,
  count: i32,
  duals: usize,
  dualChanges: usize,
  step: f64,
): f64 {
  let products = f64x2.splat(0);
  for (let index = 0; index < count; index++) {
    const term = termAt(terms, index);
    const dualChange = step * get(dualChanges, index);
    const partChanges = f64x2.mul(f64x2.splat(step), v128.load(term, PART_CHANGES));
    const parts = f64x2.add(v128.load(term, PARTS), partChanges);
    const slacks = f64x2.add(v128.load(term, SLACKS), slackChanges(dualChange));
    v128.store(term, parts, PARTS);
    v128.store(term, slacks, SLACKS);
    set(duals, index, get(duals, index) + dualChange);
    products = f64x2.add(products, f64x2.mul(parts, slacks));
  }
  return sumLanes(products);
}

export function barrierGap(terms: usize, count: i32, values: usize): f64 {
  let gap: f64 = 0;
  for (let index = 0; index < count; index++) {
    const value = get(values, index);
    gap += abs(value) * load<f64>(termAt(terms, index) + (value < 0 ? 8 : 0), SLACKS);
  }
  return gap;
}
