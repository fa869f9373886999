// The elementwise steps of a primal–dual interior-point method, for terms max(lower·z, upper·z).
//
// Each term splits z = α − β with α, β > 0, and keeps a dual u with slacks s = upper − u and
// t = u − lower. The method follows αs = βt = μ down to 0. Linearised, a term acts on the change
// in z as a square of variance α/s + β/t, which is what the banded kernel solves for.
import { get, getOr, set, sumLanes } from '../../linear-algebra/dense/vectors.as';

// A term is eight float64 values: the pairs (α, β), (s, t) and (Δα, Δβ), then u and Δu.
const PARTS = 0;
const SLACKS = 16;
const PART_CHANGES = 32;
const DUAL = 48;
const DUAL_CHANGE = 56;
const TERM = 64;

function termAt(terms: usize, index: i32): usize {
  return terms + <usize>index * TERM;
}

function pairDifference(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) - f64x2.extract_lane(pair, 1);
}

function slackChanges(dualChange: f64): v128 {
  return v128.xor(f64x2.splat(dualChange), f64x2(-0.0, 0));
}

export function startBarrier(
  terms: usize,
  count: i32,
  lower: f64,
  dual: f64,
  upper: f64,
  mu: f64,
): void {
  const slacks = f64x2(upper - dual, dual - lower);
  for (let index = 0; index < count; index++) {
    const term = termAt(terms, index);
    v128.store(term, f64x2.div(f64x2.splat(mu), slacks), PARTS);
    v128.store(term, slacks, SLACKS);
    v128.store(term, f64x2.splat(0), PART_CHANGES);
    store<f64>(term, dual, DUAL);
    store<f64>(term, 0, DUAL_CHANGE);
  }
}

/** Rounding moves z by ε·u·variance wherever nothing else holds it, so that product is limited. */
const LOOSEST = 1e9;

/**
 * Writes the square that stands for each term in Newton's step. With `mu` above 0 it is Mehrotra's
 * corrector, which allows for the curvature along the last direction.
 */
export function poseBarrier(
  terms: usize,
  count: i32,
  values: usize,
  mu: f64,
  variances: usize,
  targets: usize,
): void {
  for (let index = 0; index < count; index++) {
    const term = termAt(terms, index);
    const parts = v128.load(term, PARTS);
    const perSlack = f64x2.div(f64x2.splat(1), v128.load(term, SLACKS));
    let aims = f64x2.splat(0);
    if (mu > 0) {
      const change = slackChanges(load<f64>(term, DUAL_CHANGE));
      const curvature = f64x2.mul(v128.load(term, PART_CHANGES), change);
      aims = f64x2.mul(f64x2.sub(f64x2.splat(mu), curvature), perSlack);
    }
    // Kept here for followBarrier, which turns them into the changes.
    v128.store(term, aims, PART_CHANGES);
    const dual = load<f64>(term, DUAL);
    let shift = pairDifference(aims) - get(values, index);
    let variance = sumLanes(f64x2.mul(parts, perSlack));
    if (abs(dual) * variance > LOOSEST * sumLanes(parts)) {
      const share = (LOOSEST * sumLanes(parts)) / (abs(dual) * variance);
      shift *= share;
      variance *= share;
    }
    set(variances, index, variance);
    set(targets, index, shift - dual * variance);
  }
}

/**
 * Completes the direction, given the changes in z. Writes to `summary` the reciprocal of the longest
 * step that stays inside, and Σ ΔαΔs + ΔβΔt.
 */
export function followBarrier(
  terms: usize,
  count: i32,
  values: usize,
  changes: usize,
  summary: usize,
): void {
  let steepest = f64x2.splat(0);
  let curvature = f64x2.splat(0);
  for (let index = 0; index < count; index++) {
    const term = termAt(terms, index);
    const parts = v128.load(term, PARTS);
    const aims = v128.load(term, PART_CHANGES);
    const perSlack = f64x2.div(f64x2.splat(1), v128.load(term, SLACKS));
    const shift = pairDifference(aims) - get(values, index);
    const dualChange = (get(changes, index) - shift) / sumLanes(f64x2.mul(parts, perSlack));
    const slackChange = slackChanges(dualChange);
    const slackRates = f64x2.mul(slackChange, perSlack);
    const partChanges = f64x2.sub(f64x2.sub(aims, parts), f64x2.mul(parts, slackRates));
    v128.store(term, partChanges, PART_CHANGES);
    store<f64>(term, dualChange, DUAL_CHANGE);
    steepest = f64x2.pmin(steepest, f64x2.pmin(slackRates, f64x2.div(partChanges, parts)));
    curvature = f64x2.add(curvature, f64x2.mul(partChanges, slackChange));
  }
  set(summary, 0, -min(f64x2.extract_lane(steepest, 0), f64x2.extract_lane(steepest, 1)));
  set(summary, 1, sumLanes(curvature));
}

/** Takes a step along the direction, and returns Σ αs + βt. */
export function advanceBarrier(terms: usize, count: i32, step: f64): f64 {
  let products = f64x2.splat(0);
  for (let index = 0; index < count; index++) {
    const term = termAt(terms, index);
    const dualChange = step * load<f64>(term, DUAL_CHANGE);
    const partChanges = f64x2.mul(f64x2.splat(step), v128.load(term, PART_CHANGES));
    const parts = f64x2.add(v128.load(term, PARTS), partChanges);
    const slacks = f64x2.add(v128.load(term, SLACKS), slackChanges(dualChange));
    v128.store(term, parts, PARTS);
    v128.store(term, slacks, SLACKS);
    store<f64>(term, load<f64>(term, DUAL) + dualChange, DUAL);
    products = f64x2.add(products, f64x2.mul(parts, slacks));
  }
  return sumLanes(products);
}

/** A direction towards μ = 0 uses up all of a slack whose bound is met, and none of the others. */
const USED_UP = 0.7;
/** A term that still holds this loosely, beside weights of about 1, has too small a slope to matter. */
const UNDECIDED_VARIANCE = 1e6;

/**
 * After a direction towards μ = 0, poses the terms for a solve of z itself: exactly 0 where the dual
 * stays inside, and elsewhere pulled by its bound and only loosely held where it is.
 */
export function poseBarrierLimit(
  terms: usize,
  count: i32,
  values: usize,
  variances: usize,
  targets: usize,
): void {
  for (let index = 0; index < count; index++) {
    const term = termAt(terms, index);
    const dualChange = load<f64>(term, DUAL_CHANGE);
    const toBound = dualChange > 0 ? load<f64>(term, SLACKS) : -load<f64>(term, SLACKS + 8);
    if (dualChange / toBound > USED_UP) {
      const bound = load<f64>(term, DUAL) + toBound;
      set(targets, index, get(values, index) - bound * get(variances, index));
    } else {
      const variance = get(variances, index) < UNDECIDED_VARIANCE ? 0 : get(variances, index);
      set(variances, index, variance);
      set(targets, index, -load<f64>(term, DUAL) * variance);
    }
  }
}

/** The terms' share of the duality gap between any z and the present duals. */
export function barrierGap(terms: usize, count: i32, values: usize): f64 {
  let gap: f64 = 0;
  for (let index = 0; index < count; index++) {
    const value = get(values, index);
    gap += abs(value) * load<f64>(termAt(terms, index) + (value < 0 ? 8 : 0), SLACKS);
  }
  return gap;
}
