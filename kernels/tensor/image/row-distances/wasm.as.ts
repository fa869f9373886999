import { at, firstLanes, sumLanes } from '../common/rows.as';

export function distanceRows(
  task: i32,
  _thread: i32,
  from: usize,
  to: usize,
  result: usize,
  height: i32,
  width: i32,
  rowsPerTask: i32,
): void {
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, height); row++) {
    const start = at(0, row, width, 0);
    let sums = f32x4.splat(0);
    for (let column = 0; column < width; column += 4) {
      const offset = start + (column << 2);
      const change = f32x4.sub(v128.load(to + offset), v128.load(from + offset));
      const inside = inline.always(firstLanes(width - column));
      sums = f32x4.add(sums, v128.and(f32x4.mul(change, change), inside));
    }
    store<f32>(result + (row << 2), <f32>sumLanes(sums));
  }
}
