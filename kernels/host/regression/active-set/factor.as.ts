// Keeps the Cholesky factor of the active columns as they enter and leave.
import { factorRows } from '../../linear-algebra/dense/cholesky.as';
import { at, clear, copy, get, getInt, set, setInt } from '../../linear-algebra/dense/vectors.as';
import { addColumn, multiplyElements } from '../design/columns.as';
import { dotFour } from '../design/four-columns.as';
import { FAILED, Lane } from './lane.as';

/**
 * The share by which the diagonal is raised. A column that depends on the others can then enter:
 * the next step runs far along the null direction, until another coefficient reaches 0 and leaves.
 */
const DAMPING: f64 = 1e-12;

/** Extends the factor to the `count` columns that are listed after the active ones. */
export function admit(lane: Lane, count: i32): void {
  const columns = lane.columns;
  const stride = lane.capacity;
  for (const end = lane.size + count; lane.size < end;) {
    const first = lane.size;
    const last = min(first + 4, end);
    clear(lane.entering, 4 * columns.rows);
    for (let place = first; place < last; place++) {
      const column = at(lane.entering, (place - first) * columns.rows);
      addColumn(column, 1, columns, getInt(lane.active, place));
      multiplyElements(column, column, lane.weights, columns.rows);
    }
    for (let place = 0; place < last; place++) {
      const products = at(lane.factor, first * stride + place);
      dotFour(columns, getInt(lane.active, place), lane.entering, products, stride);
    }
    for (let place = first; place < last; place++) {
      const j = getInt(lane.active, place);
      const row = at(lane.factor, place * stride);
      setInt(lane.places, j, place + 1);
      const end = getInt(lane.quadraticStarts, j + 1);
      for (let entry = getInt(lane.quadraticStarts, j); entry < end; entry++) {
        const other = getInt(lane.places, getInt(lane.quadraticIndices, entry)) - 1;
        const value = lane.lambda2 * get(lane.quadraticValues, entry);
        if (other >= 0) set(row, other, get(row, other) + value);
      }
      set(row, place, get(row, place) * (1 + DAMPING));
    }
    factorRows(lane.factor, stride, first, last, 0);
    for (let place = first; place < last; place++) {
      if (get(lane.factor, place * (stride + 1)) == 0) lane.status = FAILED;
    }
    lane.size = last;
  }
}

/** Removes a column, whose coefficient becomes 0. Rotations fold its part of the factor into the rest. */
export function dismiss(lane: Lane, place: i32): void {
  const j = getInt(lane.active, place);
  set(lane.coefficients, j, 0);
  setInt(lane.places, j, 0);
  const stride = lane.capacity;
  // The spare rows at the end of the factor hold the rotations.
  const cosines = at(lane.factor, stride * stride);
  const sines = at(cosines, stride);
  for (let i = place + 1; i < lane.size; i++) {
    const source = at(lane.factor, i * stride);
    const target = at(lane.factor, (i - 1) * stride);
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
    setInt(lane.active, i - 1, getInt(lane.active, i));
    setInt(lane.places, getInt(lane.active, i), i);
    set(lane.signs, i - 1, get(lane.signs, i));
    set(lane.slack, i - 1, get(lane.slack, i));
  }
  lane.size--;
}
