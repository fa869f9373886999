// The operations on X that the active-set method needs, for a dense or a sparse X.
import { at, clear, getInt, set } from '../../linear-algebra/dense/vectors.as';
import { addColumn, dotColumn, multiplyElements } from '../design/columns.as';
import { addColumns, dotFour } from '../design/four-columns.as';
import {
  addSparse,
  addSparseColumns,
  dotSparse,
  subtractFromAll,
  sumOf,
} from '../sparse-design/columns.as';
import { ActiveSet } from './state.as';

export function dotResidual(state: ActiveSet, j: i32): f64 {
  const columns = state.columns;
  if (!columns.starts) return dotColumn(columns, j, state.residual);
  return dotSparse(columns, j, state.residual, state.residualTotal);
}

export function updateLinear(state: ActiveSet): void {
  const columns = state.columns;
  const linear = state.linear;
  clear(linear, columns.rows);
  if (columns.starts)
    addSparseColumns(linear, state.coefficients, columns, state.active, state.size, false);
  else addColumns(linear, state.coefficients, columns, state.active, state.size);
}

/** Writes the factor's rows `first` to `last`, at most four, as products of the active columns. `entering` is room for four. */
export function writeProducts(state: ActiveSet, first: i32, last: i32, entering: usize): void {
  const columns = state.columns;
  const rows = columns.rows;
  const stride = state.capacity;
  clear(entering, 4 * rows);
  for (let place = first; place < last; place++) {
    const column = at(entering, (place - first) * rows);
    const j = getInt(state.active, place);
    if (columns.starts) subtractFromAll(column, addSparse(column, 1, columns, j), rows);
    else addColumn(column, 1, columns, j);
    multiplyElements(column, column, state.weights, rows);
    if (!columns.starts) continue;
    const total = sumOf(column, rows);
    for (let other = 0; other <= place; other++) {
      const product = dotSparse(columns, getInt(state.active, other), column, total);
      set(state.factor, place * stride + other, product);
    }
  }
  if (columns.starts) return;
  for (let place = 0; place < last; place++) {
    const products = at(state.factor, first * stride + place);
    dotFour(columns, getInt(state.active, place), entering, products, stride);
  }
}
