import { at, sumLanes } from '../common/rows.as';

/** Counts the clipped values in one row of cells. */
export function countClipped(
  task: i32,
  _thread: i32,
  samples: usize,
  across: i32,
  channels: i32,
  colours: i32,
  least: f32,
  greatest: f32,
  shares: usize,
): void {
  // Pixels with alpha have two or four channels, so alpha falls in the same lanes of every vector.
  const lanes = v128.and(i32x4(0, 1, 2, 3), i32x4.splat(channels > colours ? channels - 1 : 0));
  const isColour = i32x4.lt_s(lanes, i32x4.splat(colours));
  const length = 16 * channels;
  for (let cell = 0; cell < across; cell++) {
    let counts = i32x4.splat(0);
    for (let row = 16 * task; row < 16 * (task + 1); row++) {
      const start = at(samples, row, across * length, cell * length);
      for (let four = start; four < start + 4 * length; four += 16) {
        const values = v128.load(four);
        const isEnd = v128.or(
          f32x4.eq(values, f32x4.splat(least)),
          f32x4.eq(values, f32x4.splat(greatest)),
        );
        counts = i32x4.sub(counts, v128.and(isEnd, isColour));
      }
    }
    const count = sumLanes(f32x4.convert_i32x4_s(counts));
    store<f32>(at(shares, task, across, cell), <f32>(count / (256 * colours)));
  }
}
