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

/**
 * A column is centred row by row (`filled`) if its mean is over this many standard deviations.
 * Below that, at most two bits cancel.
 */
const LARGE_MEAN: f64 = 4;

/** Makes sparse the columns that `describeColumns` has described. */
export function describePattern(target: usize, starts: usize, indices: usize, filled: usize): void {
  const columns = changetype<Columns>(target);
  columns.starts = starts;
  columns.indices = indices;
  columns.filled = filled;
}

/** As `columnMoments`. It also marks which columns are filled. */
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
    setInt(columns.filled, j, 0);
    if (covered > totalWeight / 2) {
      clear(scratch, rows);
      addRows(scratch, 1, columns, j, anchor);
      set(means, j, anchor + dot(scratch, weights, rows) / totalWeight);
      clear(scratch, rows);
      addRows(scratch, 1, columns, j, get(means, j));
      multiplyElements(scratch, scratch, rootWeights, rows);
      set(squares, j, squaresOf(scratch, rows));
      const spread = Math.sqrt(get(squares, j) / totalWeight);
      if (abs(get(means, j)) > LARGE_MEAN * spread) setInt(columns.filled, j, 1);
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

/**
 * Makes `target` a copy of the listed columns, unless they have more than `room` entries. `held` has the
 * length of the list that it was last made from, and then that list. Returns whether it is such a copy.
 */
export function packColumns(
  description: usize,
  list: usize,
  count: i32,
  target: usize,
  held: usize,
  room: i32,
): bool {
  const columns = changetype<Columns>(description);
  const packed = changetype<Columns>(target);
  let same = 0;
  while (same < count && getInt(held, same + 1) == getInt(list, same)) same++;
  if (same == count && getInt(held, 0) == count) return true;
  let entries = 0;
  for (let index = 0; index < count; index++) {
    const j = getInt(list, index);
    entries += getInt(columns.starts, j + 1) - getInt(columns.starts, j);
  }
  if (entries > room) return false;

  setInt(held, 0, count);
  setInt(packed.starts, 0, 0);
  for (let index = 0, to = 0; index < count; index++) {
    const j = getInt(list, index);
    const end = getInt(columns.starts, j + 1);
    for (let from = getInt(columns.starts, j); from < end; from++, to++) {
      set(packed.values, to, get(columns.values, from));
      setInt(packed.indices, to, getInt(columns.indices, from));
    }
    setInt(held, index + 1, j);
    setInt(packed.starts, index + 1, to);
    setInt(packed.filled, index, getInt(columns.filled, j));
    set(packed.centers, index, get(columns.centers, j));
    set(packed.scales, index, get(columns.scales, j));
  }
  return true;
}

/** Correlates the listed columns or, if `list` is 0, the first `count`. */
export function sparseCorrelate(
  task: i32,
  _thread: i32,
  perTask: i32,
  description: usize,
  list: usize,
  count: i32,
  isPacked: i32,
  vector: usize,
  total: f64,
  products: usize,
): void {
  const columns = changetype<Columns>(description);
  const end = min(count, (task + 1) * perTask);
  for (let index = task * perTask; index < end; index++) {
    const j = list ? getInt(list, index) : index;
    set(products, j, inline.always(dotSparse(columns, isPacked ? index : j, vector, total)));
  }
}

export function sparsePredict(
  description: usize,
  list: usize,
  count: i32,
  isPacked: i32,
  coefficients: usize,
  predictors: usize,
): void {
  const columns = changetype<Columns>(description);
  clear(predictors, columns.rows);
  addSparseColumns(predictors, coefficients, columns, list, count, isPacked != 0);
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
