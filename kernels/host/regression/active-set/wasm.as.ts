import { at, get, getInt, set, setInt } from '../../linear-algebra/dense/vectors.as';
import { growTo, writeRows } from './factor.as';
import { FAILED, ActiveSet, SOLVED, UNFINISHED } from './state.as';
import {
  correlate,
  curvature,
  quadraticPull,
  takeRound,
  updateResidual,
  updateSlack,
  violates,
} from './rounds.as';

/**
 * Candidates allowed beyond the size of the active set. A judgement: each is multiplied in every
 * round.
 */
const SPARE_CANDIDATES = 100;
/** Rounds between two chances to abort. A judgement. */
const ROUNDS_PER_CALL = 16;

/** Lists the columns whose correlation reaches `lambda`, and returns how many there are. */
function listCandidates(state: ActiveSet, lambda: f64): i32 {
  const correlations = state.correlations;
  const factors = state.factors;
  let count = 0;
  for (let j = 0, end = state.columns.count; j < end; j++) {
    if (abs(get(correlations, j)) >= lambda * get(factors, j) && !getInt(state.places, j)) {
      setInt(state.candidates, count++, j);
    }
  }
  return count;
}

/** The columns nearest to entering, and the active ones, which may leave and want to return. */
function chooseCandidates(state: ActiveSet): void {
  const limit = SPARE_CANDIDATES + state.size;
  let low = state.watchedLambda;
  let count = listCandidates(state, low);
  if (count > limit) {
    let high = low;
    for (let index = 0; index < count; index++) {
      const j = getInt(state.candidates, index);
      const factor = get(state.factors, j);
      if (factor > 0) high = max(high, abs(get(state.correlations, j)) / factor);
    }
    for (let halving = 0; halving < 12 && count > limit; halving++) {
      const middle = (low + high) / 2;
      const reaching = listCandidates(state, middle);
      if (2 * reaching < limit) high = middle;
      else {
        low = middle;
        count = reaching;
      }
    }
    count = listCandidates(state, low);
  }
  for (let place = 0; place < state.size; place++) {
    setInt(state.candidates, count++, getInt(state.active, place));
  }
  state.candidateCount = count;
}

/** Empties the active set, and lists the non-zero coefficients after it. Returns how many, or −1 if they do not fit. */
export function activeSetList(address: usize): i32 {
  const state = changetype<ActiveSet>(address);
  let count = 0;
  state.size = 0;
  state.status = SOLVED;
  for (let j = 0; j < state.columns.count; j++) {
    setInt(state.places, j, 0);
    if (curvature(state, j) == 0) set(state.coefficients, j, 0);
    if (get(state.coefficients, j) == 0) continue;
    if (count == state.capacity) {
      state.status = FAILED;
      return -1;
    }
    setInt(state.active, count, j);
    set(state.signs, count++, Math.sign(get(state.coefficients, j)));
    setInt(state.places, j, count);
  }
  return count;
}

/** `perTask` is a multiple of four. The longest rows go first. */
export function activeSetWriteRows(
  task: i32,
  thread: i32,
  perTask: i32,
  address: usize,
  count: i32,
  scratch: usize,
): void {
  const state = changetype<ActiveSet>(address);
  const entering = at(scratch, thread * 4 * state.columns.rows);
  const from = ((count - 1) / perTask - task) * perTask;
  for (let first = from; first < min(from + perTask, count); first += 4) {
    writeRows(state, first, min(first + 4, count), entering);
  }
}

/** Makes the listed columns active, once their rows have been factored. */
export function activeSetResume(address: usize, count: i32): void {
  const state = changetype<ActiveSet>(address);
  growTo(state, count);
  updateResidual(state);
  for (let place = 0; place < count; place++) correlate(state, getInt(state.active, place));
}

/** Works on the problem restricted to the candidates, which are chosen anew if it was solved. */
export function activeSetAdvance(address: usize, maximumRounds: i32): void {
  const state = changetype<ActiveSet>(address);
  if (state.status == SOLVED) {
    for (let place = 0; place < state.size; place++) {
      set(state.signs, place, Math.sign(get(state.coefficients, getInt(state.active, place))));
    }
    updateSlack(state, 0);
    chooseCandidates(state);
    state.status = UNFINISHED;
  }
  for (let round = 0; round < ROUNDS_PER_CALL && state.status == UNFINISHED; round++) {
    if (state.rounds >= maximumRounds) state.status = FAILED;
    else takeRound(state);
  }
}

/** Takes `correlations` to hold Aᵀ(response − Aβ), completes them, and sets `isViolated`. */
export function activeSetReview(address: usize): void {
  const state = changetype<ActiveSet>(address);
  state.isViolated = 0;
  for (let j = 0; j < state.columns.count; j++) {
    set(state.correlations, j, get(state.correlations, j) - quadraticPull(state, j));
    if (!getInt(state.places, j) && violates(state, j)) state.isViolated = 1;
  }
}
