// A primal active-set method for ½‖response − Aβ‖² + λ₁ Σ cⱼ|βⱼ| + ½λ₂βᵀQβ.
//
// A round minimises over the active columns with their signs fixed, dismissing those that reach 0,
// and then admits the candidates that break the optimality conditions most.
import { solveLower, solveUpper } from '../../linear-algebra/dense/cholesky.as';
import { clear, copy, dot, get, getInt, set, setInt } from '../../linear-algebra/dense/vectors.as';
import { dotColumn } from '../design/columns.as';
import { addColumns } from '../design/four-columns.as';
import { admit, dismiss } from './factor.as';
import { FAILED, Lane, SOLVED } from './lane.as';

/** Half of what the final check allows, so that what passes here passes there. */
const GRADIENT_ROUNDING: f64 = 5e-15;

const MAXIMUM_STALLS = 10;

function threshold(lane: Lane, j: i32): f64 {
  return lane.lambda1 * get(lane.factors, j);
}

/** λ₂(Qβ)ⱼ */
export function quadraticPull(lane: Lane, j: i32): f64 {
  let sum: f64 = 0;
  const end = getInt(lane.quadraticStarts, j + 1);
  for (let entry = getInt(lane.quadraticStarts, j); entry < end; entry++) {
    const coefficient = get(lane.coefficients, getInt(lane.quadraticIndices, entry));
    sum += get(lane.quadraticValues, entry) * coefficient;
  }
  return lane.lambda2 * sum;
}

/** The objective's second derivative along column j. A row of Q starts with its diagonal entry. */
export function curvature(lane: Lane, j: i32): f64 {
  const entry = getInt(lane.quadraticStarts, j);
  const isEmpty = entry == getInt(lane.quadraticStarts, j + 1);
  return (
    get(lane.squaredNorms, j) + (isEmpty ? 0 : lane.lambda2 * get(lane.quadraticValues, entry))
  );
}

function noise(lane: Lane, j: i32): f64 {
  return lane.rounding * Math.sqrt(curvature(lane, j));
}

function allowance(lane: Lane, j: i32): f64 {
  return 0.5 * lane.tolerance * threshold(lane, j) + noise(lane, j);
}

/** Whether a column at 0 should enter, by its last computed correlation. */
export function violates(lane: Lane, j: i32): bool {
  const excess = abs(get(lane.correlations, j)) - threshold(lane, j);
  return excess > 0 && excess > allowance(lane, j);
}

export function correlate(lane: Lane, j: i32): void {
  set(lane.correlations, j, dotColumn(lane.columns, j, lane.residual) - quadraticPull(lane, j));
}

export function updateResidual(lane: Lane): void {
  const rows = lane.columns.rows;
  clear(lane.linear, rows + 1);
  addColumns(lane.linear, lane.coefficients, lane.columns, lane.active, lane.size);
  let squares: f64 = 0;
  for (let i = 0; i < rows; i++) {
    const root = get(lane.rootWeights, i);
    const residual = get(lane.response, i) - root * get(lane.linear, i);
    set(lane.residual, i, root * residual);
    squares += residual * residual;
  }
  lane.residualNorm = Math.sqrt(squares);
  let terms = dot(lane.response, lane.response, rows);
  for (let place = 0; place < lane.size; place++) {
    const j = getInt(lane.active, place);
    terms += curvature(lane, j) * get(lane.coefficients, j) * get(lane.coefficients, j);
  }
  lane.rounding = GRADIENT_ROUNDING * Math.sqrt(terms);
}

/** Sets the slack from the correlations, and returns whether all of it is negligible. */
export function updateSlack(lane: Lane, first: i32): bool {
  let isNegligible = true;
  for (let place = first; place < lane.size; place++) {
    const j = getInt(lane.active, place);
    const slack = get(lane.correlations, j) - threshold(lane, j) * get(lane.signs, place);
    set(lane.slack, place, slack);
    if (!(abs(slack) <= allowance(lane, j))) isNegligible = false;
  }
  return isNegligible;
}

/** The share of the step at which a coefficient reaches 0. */
function reach(lane: Lane, place: i32): f64 {
  const j = getInt(lane.active, place);
  const sign = get(lane.signs, place);
  const rate = sign * get(lane.step, place);
  if (rate >= 0 || threshold(lane, j) == 0) return Infinity;
  return max(sign * get(lane.coefficients, j), 0) / -rate;
}

function minimiseOnFace(lane: Lane): void {
  for (let length: f64 = 0; length < 1;) {
    const size = lane.size;
    copy(lane.step, lane.slack, size);
    solveLower(lane.factor, lane.capacity, 0, size, lane.step);
    solveUpper(lane.factor, lane.capacity, size, lane.step);
    length = 1;
    for (let place = 0; place < size; place++) length = min(length, reach(lane, place));
    for (let place = size - 1; place >= 0; place--) {
      const j = getInt(lane.active, place);
      set(lane.slack, place, (1 - length) * get(lane.slack, place));
      if (reach(lane, place) <= length) dismiss(lane, place);
      else set(lane.coefficients, j, get(lane.coefficients, j) + length * get(lane.step, place));
    }
  }
}

function gain(lane: Lane, j: i32): f64 {
  const excess = abs(get(lane.correlations, j)) - threshold(lane, j);
  return (excess * excess) / curvature(lane, j);
}

/** Returns whether any candidate should enter. */
function admitViolators(lane: Lane): bool {
  const candidates = lane.candidates;
  let count = 0;
  for (let index = 0; index < lane.candidateCount; index++) {
    const j = getInt(candidates, index);
    if (getInt(lane.places, j)) continue;
    correlate(lane, j);
    if (!violates(lane, j)) continue;
    setInt(candidates, index, getInt(candidates, count));
    setInt(candidates, count++, j);
  }
  if (count == 0) return false;

  // Many at once save rounds, but among alike columns most would have to leave again.
  const first = lane.size;
  const admitted = min(min(count, 4 + ((first >> 5) << 2)), lane.capacity - first);
  for (let index = 0; index < admitted; index++) {
    let best = index;
    for (let other = index + 1; other < count; other++) {
      if (gain(lane, getInt(candidates, other)) > gain(lane, getInt(candidates, best)))
        best = other;
    }
    const j = getInt(candidates, best);
    setInt(candidates, best, getInt(candidates, index));
    setInt(candidates, index, j);
    setInt(lane.active, first + index, j);
    set(lane.signs, first + index, Math.sign(get(lane.correlations, j)));
  }
  if (admitted == 0) lane.status = FAILED;
  admit(lane, admitted);
  updateSlack(lane, first);
  return true;
}

/** At a lambda where a column enters, rounding may leave it a coefficient that stands for 0. */
function dismissNegligible(lane: Lane): void {
  for (let place = lane.size - 1; place >= 0; place--) {
    const j = getInt(lane.active, place);
    const effect = abs(get(lane.coefficients, j)) * curvature(lane, j);
    if (effect < 0.5 * noise(lane, j) && threshold(lane, j) > 0) dismiss(lane, place);
  }
}

export function takeRound(lane: Lane): void {
  lane.rounds++;
  minimiseOnFace(lane);
  dismissNegligible(lane);
  updateResidual(lane);
  const stalls = lane.stalls;
  lane.stalls = 0;
  if (admitViolators(lane)) return;
  for (let place = 0; place < lane.size; place++) correlate(lane, getInt(lane.active, place));
  if (updateSlack(lane, 0)) lane.status = SOLVED;
  else if (stalls < MAXIMUM_STALLS) lane.stalls = stalls + 1;
  else lane.status = FAILED;
}
