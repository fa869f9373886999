import { chooseColumns } from '../working-set/choose.as';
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
 * How many inactive columns may join the working set at once. More save passes over X, but each is
 * multiplied in every round.
 */
const SPARE_CANDIDATES = 100;
/** Rounds between two chances to abort. More would save little overhead, and delay an abort. */
const ROUNDS_PER_CALL = 16;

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
    state.candidateCount = chooseColumns(
      state.correlations,
      state.coefficients,
      state.factors,
      0,
      0,
      state.columns.count,
      state.watchedLambda,
      1,
      SPARE_CANDIDATES,
      state.pressures,
      state.candidates,
    );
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
