// A primal active-set method for ½‖response − Aβ‖² + λ₁ Σ cⱼ|βⱼ| + ½λ₂βᵀQβ.
//
// A round minimises over the active columns with their signs fixed, dismissing those that reach 0,
// and then admits the candidates that break the optimality conditions most.
import { solveLower, solveUpper } from '../../linear-algebra/dense/cholesky.as';
import { copy, dot, get, getInt, set, setInt } from '../../linear-algebra/dense/vectors.as';
import { sumOf } from '../sparse-design/columns.as';
import { dotResidual, updateLinear } from './columns.as';
import { admit, dismiss } from './factor.as';
import { FAILED, ActiveSet, SOLVED } from './state.as';

/**
 * The relative error allowed in a gradient: half of the final check's, so that what passes here
 * passes there.
 */
const GRADIENT_ROUNDING: f64 = 5e-15;

/**
 * The method gives up after this many rounds in a row that change no column and still leave a
 * violation. Rounding is then the likely limit.
 */
const MAXIMUM_STALLS = 10;

function threshold(state: ActiveSet, j: i32): f64 {
  return state.lambda1 * get(state.factors, j);
}

/** λ₂(Qβ)ⱼ */
export function quadraticPull(state: ActiveSet, j: i32): f64 {
  let sum: f64 = 0;
  const end = getInt(state.quadraticStarts, j + 1);
  for (let entry = getInt(state.quadraticStarts, j); entry < end; entry++) {
    const coefficient = get(state.coefficients, getInt(state.quadraticIndices, entry));
    sum += get(state.quadraticValues, entry) * coefficient;
  }
  return state.lambda2 * sum;
}

/** The objective's second derivative along column j. A row of Q starts with its diagonal entry. */
export function curvature(state: ActiveSet, j: i32): f64 {
  const entry = getInt(state.quadraticStarts, j);
  const isEmpty = entry == getInt(state.quadraticStarts, j + 1);
  return (
    get(state.squaredNorms, j) + (isEmpty ? 0 : state.lambda2 * get(state.quadraticValues, entry))
  );
}

function noise(state: ActiveSet, j: i32): f64 {
  return state.rounding * Math.sqrt(curvature(state, j));
}

function allowance(state: ActiveSet, j: i32): f64 {
  return 0.5 * state.tolerance * threshold(state, j) + noise(state, j);
}

/** Whether a column at 0 should enter, by its last computed correlation. */
export function violates(state: ActiveSet, j: i32): bool {
  const excess = abs(get(state.correlations, j)) - threshold(state, j);
  return excess > 0 && excess > allowance(state, j);
}

export function correlate(state: ActiveSet, j: i32): void {
  set(state.correlations, j, dotResidual(state, j) - quadraticPull(state, j));
}

export function updateResidual(state: ActiveSet): void {
  const rows = state.columns.rows;
  updateLinear(state);
  for (let i = 0; i < rows; i++) {
    const root = get(state.rootWeights, i);
    const residual = get(state.response, i) - root * get(state.linear, i);
    set(state.residual, i, root * residual);
  }
  if (state.columns.starts) state.residualTotal = sumOf(state.residual, rows);
  let terms = dot(state.response, state.response, rows);
  for (let place = 0; place < state.size; place++) {
    const j = getInt(state.active, place);
    terms += curvature(state, j) * get(state.coefficients, j) * get(state.coefficients, j);
  }
  state.rounding = GRADIENT_ROUNDING * Math.sqrt(terms);
}

/** Sets the slack from the correlations, and returns whether all of it is negligible. */
export function updateSlack(state: ActiveSet, first: i32): bool {
  let isNegligible = true;
  for (let place = first; place < state.size; place++) {
    const j = getInt(state.active, place);
    const slack = get(state.correlations, j) - threshold(state, j) * get(state.signs, place);
    set(state.slack, place, slack);
    if (!(abs(slack) <= allowance(state, j))) isNegligible = false;
  }
  return isNegligible;
}

/** The share of the step at which a coefficient reaches 0. */
function reach(state: ActiveSet, place: i32): f64 {
  const j = getInt(state.active, place);
  const sign = get(state.signs, place);
  const rate = sign * get(state.step, place);
  if (rate >= 0 || threshold(state, j) == 0) return Infinity;
  return max(sign * get(state.coefficients, j), 0) / -rate;
}

function minimiseOnFace(state: ActiveSet): void {
  for (let length: f64 = 0; length < 1;) {
    const size = state.size;
    copy(state.step, state.slack, size);
    solveLower(state.factor, state.capacity, 0, size, state.step);
    solveUpper(state.factor, state.capacity, size, state.step);
    length = 1;
    for (let place = 0; place < size; place++) length = min(length, reach(state, place));
    for (let place = size - 1; place >= 0; place--) {
      const j = getInt(state.active, place);
      set(state.slack, place, (1 - length) * get(state.slack, place));
      if (reach(state, place) <= length) dismiss(state, place);
      else set(state.coefficients, j, get(state.coefficients, j) + length * get(state.step, place));
    }
  }
}

function gain(state: ActiveSet, j: i32): f64 {
  const excess = abs(get(state.correlations, j)) - threshold(state, j);
  return (excess * excess) / curvature(state, j);
}

/** Returns whether any candidate should enter. */
function admitViolators(state: ActiveSet): bool {
  const candidates = state.candidates;
  let count = 0;
  for (let index = 0; index < state.candidateCount; index++) {
    const j = getInt(candidates, index);
    if (getInt(state.places, j)) continue;
    correlate(state, j);
    if (!violates(state, j)) continue;
    setInt(candidates, index, getInt(candidates, count));
    setInt(candidates, count++, j);
  }
  if (count == 0) return false;

  // Admitting many at once saves rounds, but among correlated columns most would have to leave
  // again.
  const first = state.size;
  const admitted = min(min(count, 4 + ((first >> 5) << 2)), state.capacity - first);
  for (let index = 0; index < admitted; index++) {
    let best = index;
    for (let other = index + 1; other < count; other++) {
      if (gain(state, getInt(candidates, other)) > gain(state, getInt(candidates, best)))
        best = other;
    }
    const j = getInt(candidates, best);
    setInt(candidates, best, getInt(candidates, index));
    setInt(candidates, index, j);
    setInt(state.active, first + index, j);
    set(state.signs, first + index, Math.sign(get(state.correlations, j)));
  }
  if (admitted == 0) state.status = FAILED;
  admit(state, admitted);
  updateSlack(state, first);
  return true;
}

/**
 * At a lambda where a column enters, its coefficient may be only rounding error, and should be 0.
 */
function dismissNegligible(state: ActiveSet): void {
  for (let place = state.size - 1; place >= 0; place--) {
    const j = getInt(state.active, place);
    const effect = abs(get(state.coefficients, j)) * curvature(state, j);
    if (effect < 0.5 * noise(state, j) && threshold(state, j) > 0) dismiss(state, place);
  }
}

export function takeRound(state: ActiveSet): void {
  state.rounds++;
  minimiseOnFace(state);
  dismissNegligible(state);
  updateResidual(state);
  const stalls = state.stalls;
  state.stalls = 0;
  if (admitViolators(state)) return;
  for (let place = 0; place < state.size; place++) correlate(state, getInt(state.active, place));
  if (updateSlack(state, 0)) state.status = SOLVED;
  else if (stalls < MAXIMUM_STALLS) state.stalls = stalls + 1;
  else state.status = FAILED;
}
