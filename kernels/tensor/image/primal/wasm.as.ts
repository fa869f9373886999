import { at, copyFloats, shrinkRow, wholeUnshrunkRow } from '../common/rows.as';

export function primalRows(
  task: i32,
  thread: i32,
  plane: usize,
  dual: usize,
  anchor: usize,
  result: usize,
  height: i32,
  width: i32,
  planeHeight: i32,
  rowsPerTask: i32,
  sparsity: f32,
  scratch: usize,
  paddedWidth: i32,
): void {
  const x = at(scratch, thread, paddedWidth, 0);
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, height); row++) {
    wholeUnshrunkRow(plane, dual, height, width, planeHeight, row, x);
    if (sparsity > 0) shrinkRow(x, anchor ? at(anchor, row, width, 0) : 0, sparsity, width, x);
    copyFloats(x, width, at(result, row, width, 0));
  }
}
