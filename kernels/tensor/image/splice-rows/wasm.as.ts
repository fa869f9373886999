import { at, copyFloats } from '../common/rows.as';

export function copyRows(
  task: i32,
  _thread: i32,
  source: usize,
  target: usize,
  height: i32,
  width: i32,
  rowsPerTask: i32,
): void {
  const row = task * rowsPerTask;
  const count = min(rowsPerTask, height - row) * width;
  copyFloats(at(source, row, width, 0), count, at(target, row, width, 0));
}
