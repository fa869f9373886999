// Keeps the Cholesky factor of the active columns as they enter and leave.
import { factorRows } from '../../linear-algebra/dense/cholesky.as';
import { at, copy, get, getInt, set, setInt } from '../../linear-algebra/dense/vectors.as';
import { writeProducts } from './columns.as';
import { FAILED, ActiveSet } from './state.as';

/**
 * The share by which the diagonal is raised: thousands of rounding errors, but far below the
 * tolerance. A column that depends on the others can then enter. The next step runs far along the
 * null direction, until another coefficient reaches 0 and leaves.
 */
const DAMPING: f64 = 1e-12;

/** Writes up to four rows of the matrix that is to be factored. */
export function writeRows(state: ActiveSet, first: i32, last: i32, entering: usize): void {
  writeProducts(state, first, last, entering);
  for (let place = first; place < last; place++) {
    const j = getInt(state.active, place);
    const row = at(state.factor, place * state.capacity);
    const end = getInt(state.quadraticStarts, j + 1);
    for (let entry = getInt(state.quadraticStarts, j); entry < end; entry++) {
      const other = getInt(state.places, getInt(state.quadraticIndices, entry)) - 1;
      const value = state.lambda2 * get(state.quadraticValues, entry);
      if (other >= 0 && other <= place) set(row, other, get(row, other) + value);
    }
    set(row, place, get(row, place) * (1 + DAMPING));
  }
}

/** Adds the rows up to `last`, which have been factored, to the active set. */
export function growTo(state: ActiveSet, last: i32): void {
  for (; state.size < last; state.size++) {
    if (get(state.factor, state.size * (state.capacity + 1)) == 0) state.status = FAILED;
  }
}

/** Extends the factor to the `count` columns that are listed after the active ones. */
export function admit(state: ActiveSet, count: i32): void {
  for (const end = state.size + count; state.size < end;) {
    const first = state.size;
    const last = min(first + 4, end);
    for (let place = first; place < last; place++)
      setInt(state.places, getInt(state.active, place), place + 1);
    writeRows(state, first, last, state.entering);
    factorRows(state.factor, state.capacity, first, last, 0);
    growTo(state, last);
  }
}

/** Removes a column, whose coefficient becomes 0. Rotations fold its part of the factor into the rest. */
export function dismiss(state: ActiveSet, place: i32): void {
  const j = getInt(state.active, place);
  set(state.coefficients, j, 0);
  setInt(state.places, j, 0);
  const stride = state.capacity;
  // The spare rows at the end of the factor hold the rotations.
  const cosines = at(state.factor, stride * stride);
  const sines = at(cosines, stride);
  for (let i = place + 1; i < state.size; i++) {
    const source = at(state.factor, i * stride);
    const target = at(state.factor, (i - 1) * stride);
    copy(target, source, place);
    let carried = get(source, place);
    for (let column = place + 1; column < i; column++) {
      const value = get(source, column);
      set(target, column - 1, get(cosines, column) * value + get(sines, column) * carried);
      carried = get(cosines, column) * carried - get(sines, column) * value;
    }
    const diagonal = 1 / get(source, i);
    const reciprocal = 1 / Math.sqrt(diagonal * diagonal + carried * carried);
    set(cosines, i, diagonal * reciprocal);
    set(sines, i, carried * reciprocal);
    set(target, i - 1, reciprocal);
    setInt(state.active, i - 1, getInt(state.active, i));
    setInt(state.places, getInt(state.active, i), i);
    set(state.signs, i - 1, get(state.signs, i));
    set(state.slack, i - 1, get(state.slack, i));
  }
  state.size--;
}
