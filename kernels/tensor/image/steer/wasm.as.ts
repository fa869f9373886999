// A task is one row of tiles. A tile's moments are the means of gx, gy, gx², gy² and gx·gy.
import { at, sumLanes } from '../common/rows.as';

const MOMENTS: usize = 20;

function lastCorner(row: usize, column: i32, side: i32, width: i32): f32 {
  return load<f32>(row + 4 * max(min(column, width - 2) + side, 0));
}

/** The left or the right corners of four squares. */
function corners(row: usize, column: i32, side: i32, width: i32): v128 {
  if (column + 4 < width) return v128.load(row + 4 * (column + side));
  return f32x4(
    lastCorner(row, column, side, width),
    lastCorner(row, column + 1, side, width),
    lastCorner(row, column + 2, side, width),
    lastCorner(row, column + 3, side, width),
  );
}

export function sumSlopes(
  task: i32,
  _thread: i32,
  plane: usize,
  height: i32,
  width: i32,
  moments: usize,
): void {
  moments += MOMENTS * task * ((width + 3) >> 2);
  for (let column = 0; column < width; column += 4, moments += MOMENTS) {
    let x = f32x4.splat(0);
    let y = x;
    let xx = x;
    let yy = x;
    let xy = x;
    for (let row = 4 * task; row < 4 * task + 4; row++) {
      const upper = at(plane, max(min(row, height - 2), 0), width, 0);
      const lower = at(plane, min(row + 1, height - 1), width, 0);
      const falling = f32x4.sub(
        inline.always(corners(lower, column, 1, width)),
        inline.always(corners(upper, column, 0, width)),
      );
      const rising = f32x4.sub(
        inline.always(corners(upper, column, 1, width)),
        inline.always(corners(lower, column, 0, width)),
      );
      // Twice the slopes.
      const across = f32x4.add(falling, rising);
      const down = f32x4.sub(falling, rising);
      x = f32x4.add(x, across);
      y = f32x4.add(y, down);
      xx = f32x4.add(xx, f32x4.mul(across, across));
      yy = f32x4.add(yy, f32x4.mul(down, down));
      xy = f32x4.add(xy, f32x4.mul(across, down));
    }
    store<f32>(moments, <f32>sumLanes(x) / 32);
    store<f32>(moments, <f32>sumLanes(y) / 32, 4);
    store<f32>(moments, <f32>sumLanes(xx) / 64, 8);
    store<f32>(moments, <f32>sumLanes(yy) / 64, 12);
    store<f32>(moments, <f32>sumLanes(xy) / 64, 16);
  }
}

export function weighDirections(
  task: i32,
  _thread: i32,
  moments: usize,
  rows: i32,
  columns: i32,
  leastVariance: f32,
  slopeShare: f32,
  checker: f32,
  weights: usize,
): void {
  for (let column = 0; column < columns; column++) {
    let means = f32x4.splat(0);
    let xy: f32 = 0;
    for (let down = -1; down < 2; down++) {
      const first = min(max(task + down, 0), rows - 1) * columns;
      for (let across = -1; across < 2; across++) {
        const tile = moments + MOMENTS * (first + min(max(column + across, 0), columns - 1));
        const taps = (2 - down * down) * (2 - across * across);
        const share = <f32>taps / 16;
        means = f32x4.add(means, f32x4.mul(v128.load(tile), f32x4.splat(share)));
        xy += load<f32>(tile, 16) * share;
      }
    }
    const x = f32x4.extract_lane(means, 0);
    const y = f32x4.extract_lane(means, 1);
    const even = slopeShare * (x * x + y * y) + leastVariance;
    const xx = f32x4.extract_lane(means, 2) - x * x + even;
    const yy = f32x4.extract_lane(means, 3) - y * y + even;
    const skew = (xx - yy) / (xx + yy);
    const shear: f32 = (2 * (xy - x * y)) / (xx + yy);
    const diagonal: f32 = (2 - checker * (1 - abs(shear))) / 4;
    const straight: f32 = 1 - 2 * diagonal;
    v128.store(
      at(weights, task, 4 * columns, 4 * column),
      f32x4.div(
        f32x4(straight - skew, straight + skew, diagonal - shear / 2, diagonal + shear / 2),
        f32x4.splat(1 + sqrt(skew * skew + shear * shear)),
      ),
    );
  }
}
