import { at } from '../common/rows.as';

export function halveRows(
  task: i32,
  _thread: i32,
  plane: usize,
  result: usize,
  height: i32,
  width: i32,
  rowsPerTask: i32,
): void {
  const columns = (width + 1) >> 1;
  for (
    let row = task * rowsPerTask;
    row < min((task + 1) * rowsPerTask, (height + 1) >> 1);
    row++
  ) {
    const upper = at(plane, 2 * row, width, 0);
    const lower = at(plane, min(2 * row + 1, height - 1), width, 0);
    const target = at(result, row, columns, 0);
    let column = 0;
    for (; 2 * column + 8 <= width; column += 4) {
      const left = f32x4.add(v128.load(upper + 8 * column), v128.load(lower + 8 * column));
      const right = f32x4.add(v128.load(upper + 8 * column, 16), v128.load(lower + 8 * column, 16));
      const sums = f32x4.add(
        f32x4.shuffle(left, right, 0, 2, 4, 6),
        f32x4.shuffle(left, right, 1, 3, 5, 7),
      );
      v128.store(target + 4 * column, f32x4.mul(sums, f32x4.splat(0.25)));
    }
    for (; column < columns; column++) {
      const odd = 4 * min(2 * column + 1, width - 1);
      const left = load<f32>(upper + 8 * column) + load<f32>(lower + 8 * column);
      store<f32>(
        target + 4 * column,
        (left + (load<f32>(upper + odd) + load<f32>(lower + odd))) * 0.25,
      );
    }
  }
}
