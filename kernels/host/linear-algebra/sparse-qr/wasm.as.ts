// The triangle R of [diag(s) A; diag(d)], by Givens rotations in small dense fronts. RᵀR is
// Aᵀ diag(s²) A + diag(d²), which is never formed: that would lose half the digits, and high-order
// differences under interior-point weights have none to spare.
import { getInt, get, at as address, setInt, set } from '../dense/vectors.as';

/** `SparseQr` writes these fields, in this order. */
class Factor {
  size: i32;
  rowStarts: usize;
  rowColumns: usize;
  rowValues: usize;
  /** Front k, and with it row k of R, spans starts[k] to starts[k + 1] of `columns` and `values`. */
  starts: usize;
  columns: usize;
  values: usize;
  /** The rows of A that enter each front, and the fronts whose remainders do, listed likewise. */
  enteringStarts: usize;
  entering: usize;
  childStarts: usize;
  children: usize;
  /** Where in `stack` each front leaves its remainder, a packed triangle. */
  offsets: usize;
  stack: usize;
  front: usize;
  row: usize;
  /** For each column: its place in the current front. */
  places: usize;
}

function widthOf(factor: Factor, step: i32): i32 {
  return getInt(factor.starts, step + 1) - getInt(factor.starts, step);
}

/** Rotates `row` into a packed triangle, and leaves it all zeros. */
function absorb(triangle: usize, row: usize, width: i32): void {
  let pivot = triangle;
  for (let place = 0; place < width; pivot = address(pivot, width - place++)) {
    const b = get(row, place);
    if (b == 0) continue;
    const a = load<f64>(pivot);
    const tail = address(row, place);
    const bytes = (<usize>(width - place)) << 3;
    if (a == 0) {
      for (let at: usize = 0; at < bytes; at += 8) {
        store<f64>(pivot + at, load<f64>(tail + at));
        store<f64>(tail + at, 0);
      }
      return;
    }
    const largest = max(abs(a), abs(b));
    const ratio = min(abs(a), abs(b)) / largest;
    const length = largest * sqrt(1 + ratio * ratio);
    const cosine = a / length;
    const sine = b / length;
    const cosines = f64x2.splat(cosine);
    const sines = f64x2.splat(sine);
    store<f64>(pivot, length);
    store<f64>(tail, 0);
    let at: usize = 8;
    for (; at + 16 <= bytes; at += 16) {
      const x = v128.load(pivot + at);
      const y = v128.load(tail + at);
      v128.store(pivot + at, f64x2.add(f64x2.mul(cosines, x), f64x2.mul(sines, y)));
      v128.store(tail + at, f64x2.sub(f64x2.mul(cosines, y), f64x2.mul(sines, x)));
    }
    if (at < bytes) {
      const x = load<f64>(pivot + at);
      const y = load<f64>(tail + at);
      store<f64>(pivot + at, cosine * x + sine * y);
      store<f64>(tail + at, cosine * y - sine * x);
    }
  }
}

function absorbRemainder(factor: Factor, child: i32, width: i32): void {
  const first = getInt(factor.starts, child) + 1;
  const end = getInt(factor.starts, child + 1);
  let source = getInt(factor.offsets, child);
  for (let from = first; from < end; from++) {
    for (let at = from; at < end; at++) {
      const place = getInt(factor.places, getInt(factor.columns, at));
      set(factor.row, place, get(factor.stack, source++));
    }
    absorb(factor.front, factor.row, width);
  }
}

function absorbRow(factor: Factor, row: i32, scale: f64, width: i32): void {
  const end = getInt(factor.rowStarts, row + 1);
  for (let at = getInt(factor.rowStarts, row); at < end; at++) {
    const place = getInt(factor.places, getInt(factor.rowColumns, at));
    set(factor.row, place, scale * get(factor.rowValues, at));
  }
  absorb(factor.front, factor.row, width);
}

/** Returns the rank: the count of pivots above `negligible`. Solving needs all of them to be. */
export function sparseQrFactor(
  header: usize,
  scales: usize,
  diagonal: usize,
  negligible: f64,
): i32 {
  const factor = changetype<Factor>(header);
  const front = factor.front;
  let rank = 0;
  for (let step = 0; step < factor.size; step++) {
    const start = getInt(factor.starts, step);
    const width = widthOf(factor, step);
    const rowBytes = (<usize>width) << 3;
    const bytes = (rowBytes * (width + 1)) >> 1;
    memory.fill(front, 0, bytes);
    for (let place = 0; place < width; place++) {
      setInt(factor.places, getInt(factor.columns, start + place), place);
    }
    const lastChild = getInt(factor.childStarts, step + 1);
    for (let at = getInt(factor.childStarts, step); at < lastChild; at++) {
      absorbRemainder(factor, getInt(factor.children, at), width);
    }
    const lastRow = getInt(factor.enteringStarts, step + 1);
    for (let at = getInt(factor.enteringStarts, step); at < lastRow; at++) {
      const row = getInt(factor.entering, at);
      absorbRow(factor, row, get(scales, row), width);
    }
    set(factor.row, 0, get(diagonal, getInt(factor.columns, start)));
    absorb(front, factor.row, width);

    memory.copy(address(factor.values, start), front, rowBytes);
    if (abs(load<f64>(front)) > negligible) rank++;
    else {
      // The column depends on earlier ones, so the rest of its row still has a pivot to find.
      memory.copy(factor.row + 8, front + 8, rowBytes - 8);
      absorb(front, factor.row, width);
    }
    const remainder = address(factor.stack, getInt(factor.offsets, step));
    memory.copy(remainder, front + rowBytes, bytes - rowBytes);
  }
  return rank;
}

/** b ← R⁻ᵀb for columns `task`·`span` onwards of a row-major matrix with `stride` columns. */
export function sparseQrForward(
  task: i32,
  _thread: i32,
  header: usize,
  matrix: usize,
  stride: i32,
  span: i32,
): void {
  const factor = changetype<Factor>(header);
  const origin = address(matrix, task * span);
  const bytes = (<usize>min(span, stride - task * span)) << 3;
  for (let step = 0; step < factor.size; step++) {
    const start = getInt(factor.starts, step);
    const end = getInt(factor.starts, step + 1);
    const solved = address(origin, getInt(factor.columns, start) * stride);
    const inverse = 1 / get(factor.values, start);
    for (let at: usize = 0; at < bytes; at += 8) {
      store<f64>(solved + at, load<f64>(solved + at) * inverse);
    }
    for (let entry = start + 1; entry < end; entry++) {
      const target = address(origin, getInt(factor.columns, entry) * stride);
      const value = get(factor.values, entry);
      const values = f64x2.splat(value);
      let at: usize = 0;
      for (; at + 16 <= bytes; at += 16) {
        const change = f64x2.mul(values, v128.load(solved + at));
        v128.store(target + at, f64x2.sub(v128.load(target + at), change));
      }
      if (at < bytes)
        store<f64>(target + at, load<f64>(target + at) - value * load<f64>(solved + at));
    }
  }
}

/** The same for one vector, in half the time. */
export function sparseQrForwardOne(header: usize, vector: usize): void {
  const factor = changetype<Factor>(header);
  const columns = factor.columns;
  const values = factor.values;
  for (let step = 0, start = 0; step < factor.size; step++) {
    const end = getInt(factor.starts, step + 1);
    const pivot = getInt(columns, start);
    const solved = get(vector, pivot) * (1 / get(values, start));
    set(vector, pivot, solved);
    while (++start < end) {
      const column = getInt(columns, start);
      set(vector, column, get(vector, column) - get(values, start) * solved);
    }
  }
}

/** b ← R⁻¹b for one vector. */
export function sparseQrBackward(header: usize, vector: usize): void {
  const factor = changetype<Factor>(header);
  for (let step = factor.size - 1; step >= 0; step--) {
    const start = getInt(factor.starts, step);
    const end = getInt(factor.starts, step + 1);
    const pivot = getInt(factor.columns, start);
    let sum = get(vector, pivot);
    for (let entry = start + 1; entry < end; entry++) {
      sum -= get(factor.values, entry) * get(vector, getInt(factor.columns, entry));
    }
    set(vector, pivot, sum / get(factor.values, start));
  }
}
