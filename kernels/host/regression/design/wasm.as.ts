import { at, clear, get, getInt, set, setSingle } from '../../linear-algebra/dense/vectors.as';
import {
  addAbout,
  addColumn,
  Columns,
  dotAbout,
  dotColumn,
  multiplyElements,
  squaresAbout,
  squaresOf,
  storedValue,
} from './columns.as';
import { addRange } from './four-columns.as';

export function columnsBytes(): i32 {
  return <i32>offsetof<Columns>();
}

export function describeColumns(
  target: usize,
  values: usize,
  elementBytes: i32,
  rows: i32,
  count: i32,
  centers: usize,
  scales: usize,
): void {
  const columns = changetype<Columns>(target);
  columns.values = values;
  columns.elementBytes = elementBytes;
  columns.rows = rows;
  columns.count = count;
  columns.centers = centers;
  columns.scales = scales;
  columns.starts = 0;
}

/** x − x has no bit set, unless x is infinite or NaN. */
export function areFinite(values: usize, count: i32, elementBytes: i32): bool {
  if (elementBytes == 1) return true;
  const end = values + <usize>count * <usize>elementBytes;
  let faults = i32x4.splat(0);
  for (; values + 16 <= end; values += 16) {
    const some = v128.load(values);
    faults = v128.or(faults, elementBytes == 8 ? f64x2.sub(some, some) : f32x4.sub(some, some));
  }
  for (; values < end; values += <usize>elementBytes) {
    if (!isFinite(elementBytes == 8 ? load<f64>(values) : <f64>load<f32>(values))) return false;
  }
  return !v128.any_true(faults);
}

function scatter<T>(
  block: usize,
  height: i32,
  count: i32,
  from: i32,
  to: i32,
  target: usize,
  rows: i32,
): void {
  for (let j = from; j < to; j++) {
    let place = target + <usize>j * <usize>rows * sizeof<T>();
    let source = block + <usize>j * sizeof<T>();
    const end = place + <usize>height * sizeof<T>();
    do {
      store<T>(place, load<T>(source));
      source += <usize>count * sizeof<T>();
      place += sizeof<T>();
    } while (place < end);
  }
}

/** Moves a block of rows into the columns. `target` is the place of its first row in column 0. */
export function storeRows(
  task: i32,
  _thread: i32,
  perTask: i32,
  block: usize,
  height: i32,
  count: i32,
  elementBytes: i32,
  target: usize,
  rows: i32,
): void {
  const from = task * perTask;
  const to = min(count, from + perTask);
  if (elementBytes == 8) scatter<u64>(block, height, count, from, to, target, rows);
  else if (elementBytes == 4) scatter<u32>(block, height, count, from, to, target, rows);
  else scatter<u8>(block, height, count, from, to, target, rows);
}

/**
 * Writes each column's weighted mean, and its weighted sum of squares about that mean. Sums are
 * taken from the value in `anchorRow`, so that a constant column comes out exactly.
 */
export function columnMoments(
  task: i32,
  thread: i32,
  perTask: i32,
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
  const centered = at(scratch, thread * (rows + 8));
  for (let j = task * perTask; j < min(columns.count, (task + 1) * perTask); j++) {
    const anchor = storedValue(columns, anchorRow, j);
    const mean = anchor + dotAbout(columns, j, anchor, weights) / totalWeight;
    set(means, j, mean);
    set(squares, j, squaresAbout(columns, j, mean, rootWeights));
    if (get(squares, j) != 0) continue;
    // The squares may have underflowed.
    clear(centered, rows);
    addAbout(centered, 1, columns, j, mean, 0, rows);
    multiplyElements(centered, centered, rootWeights, rows);
    set(squares, j, squaresOf(centered, rows));
  }
}

export function correlateColumns(
  task: i32,
  _thread: i32,
  perTask: i32,
  description: usize,
  list: usize,
  count: i32,
  vector: usize,
  products: usize,
): void {
  const columns = changetype<Columns>(description);
  for (let index = task * perTask; index < min(count, (task + 1) * perTask); index++) {
    const j = list ? getInt(list, index) : index;
    set(products, j, dotColumn(columns, j, vector));
  }
}

/** Each task writes the sum over its own columns into its own row of `sums`. */
export function combineColumns(
  task: i32,
  _thread: i32,
  perTask: i32,
  description: usize,
  coefficients: usize,
  sums: usize,
): void {
  const columns = changetype<Columns>(description);
  const sum = at(sums, task * columns.rows);
  clear(sum, columns.rows);
  addRange(sum, coefficients, columns, task * perTask, min(columns.count, (task + 1) * perTask));
}

/** A task takes `perTask` groups, in `height` rows. */
export function gatherColumns(
  task: i32,
  _thread: i32,
  perTask: i32,
  height: i32,
  description: usize,
  rootWeights: usize,
  groups: i32,
  starts: usize,
  members: usize,
  factors: usize,
  gathered: usize,
): void {
  const columns = changetype<Columns>(description);
  const rowBlocks = (columns.rows + height - 1) / height;
  const first = (task / rowBlocks) * perTask;
  const top = (task % rowBlocks) * height;
  const count = min(height, columns.rows - top);
  for (let group = first; group < min(groups, first + perTask); group++) {
    const sum = at(gathered, group * columns.rows + top);
    clear(sum, count);
    for (let entry = getInt(starts, group); entry < getInt(starts, group + 1); entry++) {
      const j = getInt(members, entry);
      const factor = get(factors, entry) * get(columns.scales, j);
      addAbout(sum, factor, columns, j, get(columns.centers, j), top, count);
    }
    multiplyElements(sum, sum, at(rootWeights, top), count);
  }
}

/** Writes the centred and scaled columns, times `factor`, in float32. */
export function narrowColumns(
  task: i32,
  thread: i32,
  perTask: i32,
  description: usize,
  factor: f64,
  target: usize,
  scratch: usize,
): void {
  const columns = changetype<Columns>(description);
  const rows = columns.rows;
  const wide = at(scratch, thread * (rows + 8));
  for (let j = task * perTask; j < min(columns.count, (task + 1) * perTask); j++) {
    clear(wide, rows);
    addColumn(wide, factor, columns, j);
    const narrow = target + ((<usize>j * <usize>rows) << 2);
    for (let i = 0; i < rows; i++) setSingle(narrow, i, <f32>get(wide, i));
  }
}
