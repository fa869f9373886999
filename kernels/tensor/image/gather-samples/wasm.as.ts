import { at } from '../common/rows.as';
import { widen } from '../common/samples.as';

export function gatherRows(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  samples: usize,
  bits: i32,
  signed: bool,
  sourceWidth: i32,
  rows: usize,
  runs: usize,
  runCount: i32,
  result: usize,
  height: i32,
  width: i32,
): void {
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, height); row++) {
    const sourceRow = load<i32>(rows + 4 * row);
    if (sourceRow < 0) continue;
    for (let run = runs; run < runs + 12 * runCount; run += 12) {
      const first = <usize>sourceRow * sourceWidth + load<i32>(run);
      widen(
        samples,
        bits,
        signed,
        first,
        load<i32>(run, 8),
        at(result, row, width, load<i32>(run, 4)),
      );
    }
  }
}
