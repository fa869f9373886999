import { at, clear, dot, get, getInt, set, setInt } from '../../linear-algebra/dense/vectors.as';
import { Columns, multiplyElements, squaresOf } from '../design/columns.as';
import {
  addRows,
  addSparse,
  addSparseColumns,
  dotSparse,
  subtractFromAll,
  sumOf,
} from './columns.as';

/** Makes sparse the columns that `describeColumns` has described. */
export function describePattern(target: usize, starts: usize, indices: usize, filled: usize): void {
  const columns = changetype<Columns>(target);
  columns.starts = starts;
  columns.indices = indices;
  columns.filled = filled;
}

/** As `columnMoments`. It also marks as filled the columns whose entries have most of the weight. */
export function sparseMoments(
  description: usize,
  weights: usize,
  rootWeights: usize,
  totalWeight: f64,
  anchorRow: i32,
  means: usize,
  squares: usize,
  scratch: usize,
): void {
  const columns = changetype<Columns>(description);
  const rows = columns.rows;
  for (let j = 0; j < columns.count; j++) {
    const first = getInt(columns.starts, j);
    const end = getInt(columns.starts, j + 1);
    let covered: f64 = 0;
    let sum: f64 = 0;
    let anchor: f64 = 0;
    for (let entry = first; entry < end; entry++) {
      const row = getInt(columns.indices, entry);
      covered += get(weights, row);
      sum += get(weights, row) * get(columns.values, entry);
      if (row == anchorRow) anchor = get(columns.values, entry);
    }
    const isFilled = covered > totalWeight / 2;
    setInt(columns.filled, j, isFilled ? 1 : 0);
    if (isFilled) {
      clear(scratch, rows);
      addRows(scratch, 1, columns, j, anchor);
      set(means, j, anchor + dot(scratch, weights, rows) / totalWeight);
      clear(scratch, rows);
      addRows(scratch, 1, columns, j, get(means, j));
      multiplyElements(scratch, scratch, rootWeights, rows);
      set(squares, j, squaresOf(scratch, rows));
      continue;
    }
    const mean = sum / totalWeight;
    for (let entry = first; entry < end; entry++) {
      const root = get(rootWeights, getInt(columns.indices, entry));
      set(scratch, entry - first, root * (get(columns.values, entry) - mean));
    }
    set(means, j, mean);
    set(squares, j, squaresOf(scratch, end - first) + (totalWeight - covered) * mean * mean);
  }
}

export function sparseTotal(vector: usize, count: i32): f64 {
  return sumOf(vector, count);
}

/** Of the listed columns or, if `list` is 0, of the first `count`. */
export function sparseCorrelate(
  task: i32,
  _thread: i32,
  perTask: i32,
  description: usize,
  list: usize,
  count: i32,
  vector: usize,
  total: f64,
  products: usize,
): void {
  const columns = changetype<Columns>(description);
  const end = min(count, (task + 1) * perTask);
  for (let index = task * perTask; index < end; index++) {
    const j = list ? getInt(list, index) : index;
    set(products, j, dotSparse(columns, j, vector, total));
  }
}

export function sparsePredict(
  description: usize,
  list: usize,
  count: i32,
  coefficients: usize,
  predictors: usize,
): void {
  const columns = changetype<Columns>(description);
  clear(predictors, columns.rows);
  addSparseColumns(predictors, coefficients, columns, list, count);
}

export function sparseGather(
  description: usize,
  rowFactors: usize,
  groups: i32,
  starts: usize,
  members: usize,
  factors: usize,
  gathered: usize,
): void {
  const columns = changetype<Columns>(description);
  for (let group = 0; group < groups; group++) {
    const sum = at(gathered, group * columns.rows);
    clear(sum, columns.rows);
    let shift: f64 = 0;
    for (let entry = getInt(starts, group); entry < getInt(starts, group + 1); entry++) {
      shift += addSparse(sum, get(factors, entry), columns, getInt(members, entry));
    }
    subtractFromAll(sum, shift, columns.rows);
    multiplyElements(sum, sum, rowFactors, columns.rows);
  }
}
