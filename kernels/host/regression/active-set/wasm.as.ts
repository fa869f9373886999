import {
  get,
  getInt,
  getSingle,
  set,
  setInt,
  setSingle,
} from '../../linear-algebra/dense/vectors.as';
import { admit } from './factor.as';
import { FAILED, Lane, SOLVED, UNFINISHED } from './lane.as';
import {
  correlate,
  curvature,
  quadraticPull,
  takeRound,
  updateResidual,
  updateSlack,
  violates,
} from './rounds.as';

/** Candidates beyond the size of the active set: each is multiplied in every round. */
const SPARE_CANDIDATES = 100;
/** Rounds between two chances to abort. */
const ROUNDS_PER_CALL = 16;
const FLOAT32_ROUNDING: f64 = 6e-8;

function laneAt(lanes: usize, index: i32): Lane {
  return changetype<Lane>(<usize>getInt(lanes, index));
}

/** Lists the columns whose correlation reaches `lambda`, and returns how many there are. */
function listCandidates(lane: Lane, lambda: f64): i32 {
  const correlations = lane.correlations;
  const factors = lane.factors;
  let count = 0;
  for (let j = 0, end = lane.columns.count; j < end; j++) {
    if (abs(get(correlations, j)) >= lambda * get(factors, j) && !getInt(lane.places, j)) {
      setInt(lane.candidates, count++, j);
    }
  }
  return count;
}

/** The columns nearest to entering, and the active ones, which may leave and want to return. */
function chooseCandidates(lane: Lane): void {
  const limit = SPARE_CANDIDATES + lane.size;
  let low = lane.watchedLambda;
  let count = listCandidates(lane, low);
  if (count > limit) {
    let high = low;
    for (let index = 0; index < count; index++) {
      const j = getInt(lane.candidates, index);
      const factor = get(lane.factors, j);
      if (factor > 0) high = max(high, abs(get(lane.correlations, j)) / factor);
    }
    for (let halving = 0; halving < 12 && count > limit; halving++) {
      const middle = (low + high) / 2;
      const reaching = listCandidates(lane, middle);
      if (2 * reaching < limit) high = middle;
      else {
        low = middle;
        count = reaching;
      }
    }
    count = listCandidates(lane, low);
  }
  for (let place = 0; place < lane.size; place++) {
    setInt(lane.candidates, count++, getInt(lane.active, place));
  }
  lane.candidateCount = count;
}

/** Makes the non-zero coefficients the active set, and factors it anew. */
export function activeSetRestart(task: i32, _thread: i32, lanes: usize): void {
  const lane = laneAt(lanes, task);
  let count = 0;
  lane.size = 0;
  lane.status = SOLVED;
  for (let j = 0; j < lane.columns.count; j++) {
    setInt(lane.places, j, 0);
    if (curvature(lane, j) == 0) set(lane.coefficients, j, 0);
    if (get(lane.coefficients, j) == 0) continue;
    if (count == lane.capacity) {
      lane.status = FAILED;
      return;
    }
    setInt(lane.active, count, j);
    set(lane.signs, count++, Math.sign(get(lane.coefficients, j)));
  }
  admit(lane, count);
  updateResidual(lane);
  for (let place = 0; place < count; place++) correlate(lane, getInt(lane.active, place));
}

/** Works on the problem restricted to the candidates, which are chosen anew if it was solved. */
export function activeSetAdvance(task: i32, _thread: i32, lanes: usize, maximumRounds: i32): void {
  const lane = laneAt(lanes, task);
  if (lane.status == SOLVED) {
    for (let place = 0; place < lane.size; place++) {
      set(lane.signs, place, Math.sign(get(lane.coefficients, getInt(lane.active, place))));
    }
    updateSlack(lane, 0);
    chooseCandidates(lane);
    lane.status = UNFINISHED;
  }
  for (let round = 0; round < ROUNDS_PER_CALL && lane.status == UNFINISHED; round++) {
    if (lane.rounds >= maximumRounds) lane.status = FAILED;
    else takeRound(lane);
  }
}

/** Takes `correlations` to hold Aᵀ(response − Aβ), completes them, and sets `isViolated`. */
export function activeSetReview(address: usize): void {
  const lane = changetype<Lane>(address);
  lane.isViolated = 0;
  for (let j = 0; j < lane.columns.count; j++) {
    set(lane.correlations, j, get(lane.correlations, j) - quadraticPull(lane, j));
    if (!getInt(lane.places, j) && violates(lane, j)) lane.isViolated = 1;
  }
}

/** Writes the residual in float32, divided by its norm. */
export function activeSetResidual(address: usize, target: usize): void {
  const lane = changetype<Lane>(address);
  const scale = lane.residualNorm > 0 ? 1 / (lane.residualNorm * lane.largestRootWeight) : 0;
  for (let i = 0; i < lane.columns.rows; i++) {
    setSingle(target, i, <f32>(scale * get(lane.residual, i)));
  }
}

/**
 * Takes the correlations from float32 products with that residual, and sets `isViolated`. Those
 * that the worst rounding error could carry over the threshold are computed again in float64.
 */
export function activeSetScreen(task: i32, _thread: i32, lanes: usize, products: usize): void {
  const lane = laneAt(lanes, task);
  const count = lane.columns.count;
  const row = products + ((<usize>(task * count)) << 2);
  const scale = lane.residualNorm * lane.largestRootWeight;
  const error = FLOAT32_ROUNDING * (lane.columns.rows + 3) * lane.residualNorm;
  const lambda = lane.lambda1;
  lane.isViolated = 0;
  for (let j = 0; j < count; j++) {
    if (getInt(lane.places, j)) continue;
    let estimate = <f64>getSingle(row, j) * scale * get(lane.screenUnits, j);
    if (lane.lambda2 > 0) estimate -= quadraticPull(lane, j);
    set(lane.correlations, j, estimate);
    if (abs(estimate) + error * get(lane.screenNorms, j) < lambda * get(lane.factors, j)) continue;
    correlate(lane, j);
    if (violates(lane, j)) lane.isViolated = 1;
  }
}
