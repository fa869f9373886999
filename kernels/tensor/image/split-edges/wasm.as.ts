// `grid` holds the sides and then the extent. `factors` holds each axis's weight, the relaxation and the threshold.
import { at, clip, firstLanes, storeFirst, TINY } from '../common/rows.as';
import { relaxed } from '../common/splits.as';

function difference(next: v128, own: v128, weight: usize): v128 {
  return f32x4.mul(f32x4.sub(next, own), v128.load32_splat(weight));
}

function putEdges(
  state: usize,
  reflection: usize,
  moved: v128,
  multiplier: v128,
  count: i32,
): void {
  inline.always(storeFirst(state, moved, count));
  inline.always(storeFirst(reflection, f32x4.sub(moved, f32x4.add(multiplier, multiplier)), count));
}

export function stepSplitEdges(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  grid: usize,
  factors: usize,
  isotropic: bool,
  values: usize,
  state: usize,
  reflection: usize,
  nextState: usize,
  nextReflection: usize,
): void {
  const depth = load<i32>(grid),
    height = load<i32>(grid, 4),
    width = load<i32>(grid, 8);
  const planes = load<i32>(grid, 12),
    rows = load<i32>(grid, 16),
    columns = load<i32>(grid, 20);
  const layer = at(0, depth * height, width, 0);
  const belowLayer = depth > 1 ? layer : 0;
  const relaxation = v128.load32_splat(factors, 12);
  const threshold = v128.load32_splat(factors, 16);
  for (
    let line = task * rowsPerTask;
    line < min((task + 1) * rowsPerTask, depth * height);
    line++
  ) {
    const plane = line / height;
    const row = line % height;
    const start = at(0, line, width, 0);
    const toBelow = at(0, plane * height + ((row + 1) % height), width, 0) - start;
    const toBehind = at(0, ((plane + 1) % depth) * height + row, width, 0) - start;
    // How many of the row's differences count, along each axis.
    const inside = plane < planes && row < rows ? columns : 0;
    const belowCount = row + 1 < rows ? inside : 0;
    const behindCount = plane + 1 < planes ? inside : 0;
    let column = 0;
    do {
      const left = width - column;
      const pixel = start + (column << 2);
      const belowAt = pixel + belowLayer;
      const rightAt = belowAt + layer;
      const own = v128.load(values + pixel);
      let next = v128.load(values + pixel, 4);
      if (left <= 4)
        next = v128.bitselect(next, v128.load32_splat(values + start), firstLanes(left - 1));
      const right = inline.always(
        relaxed(
          state + rightAt,
          reflection + rightAt,
          inline.always(difference(next, own, factors + 8)),
          relaxation,
        ),
      );
      next = v128.load(values + pixel + toBelow);
      const below = inline.always(
        relaxed(
          state + belowAt,
          reflection + belowAt,
          inline.always(difference(next, own, factors + 4)),
          relaxation,
        ),
      );
      let behind = f32x4.splat(0);
      if (depth > 1) {
        next = v128.load(values + pixel + toBehind);
        behind = inline.always(
          relaxed(
            state + pixel,
            reflection + pixel,
            inline.always(difference(next, own, factors)),
            relaxation,
          ),
        );
      }

      let rightShare = v128.and(right, inline.always(firstLanes(inside - 1 - column)));
      let belowShare = v128.and(below, inline.always(firstLanes(belowCount - column)));
      let behindShare = v128.and(behind, inline.always(firstLanes(behindCount - column)));
      if (isotropic) {
        const squares = f32x4.add(
          f32x4.add(f32x4.mul(rightShare, rightShare), f32x4.mul(belowShare, belowShare)),
          f32x4.mul(behindShare, behindShare),
        );
        const length = f32x4.add(f32x4.pmax(f32x4.sqrt(squares), threshold), f32x4.splat(TINY));
        const share = f32x4.div(threshold, length);
        rightShare = f32x4.mul(rightShare, share);
        belowShare = f32x4.mul(belowShare, share);
        behindShare = f32x4.mul(behindShare, share);
      } else {
        rightShare = inline.always(clip(rightShare, threshold));
        belowShare = inline.always(clip(belowShare, threshold));
        behindShare = inline.always(clip(behindShare, threshold));
      }
      inline.always(
        putEdges(nextState + rightAt, nextReflection + rightAt, right, rightShare, left),
      );
      inline.always(
        putEdges(nextState + belowAt, nextReflection + belowAt, below, belowShare, left),
      );
      if (depth > 1)
        inline.always(
          putEdges(nextState + pixel, nextReflection + pixel, behind, behindShare, left),
        );
    } while ((column += 4) < width);
  }
}

export function pullOfEdges(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  grid: usize,
  factors: usize,
  edges: usize,
  pull: usize,
): void {
  const depth = load<i32>(grid),
    height = load<i32>(grid, 4),
    width = load<i32>(grid, 8);
  const layer = at(0, depth * height, width, 0);
  const below = edges + (depth > 1 ? layer : 0);
  const right = below + layer;
  for (
    let line = task * rowsPerTask;
    line < min((task + 1) * rowsPerTask, depth * height);
    line++
  ) {
    const plane = line / height;
    const row = line % height;
    const start = at(0, line, width, 0);
    const toAbove = at(0, plane * height + ((row + height - 1) % height), width, 0) - start;
    const toBefore = at(0, ((plane + depth - 1) % depth) * height + row, width, 0) - start;
    let column = 0;
    do {
      const pixel = start + (column << 2);
      let previous = v128.load(right + pixel - 4);
      if (column === 0) previous = v128.load32_lane(at(right, line, width, width - 1), previous, 0);
      let sum = f32x4.add(
        inline.always(difference(previous, v128.load(right + pixel), factors + 8)),
        inline.always(
          difference(v128.load(below + pixel + toAbove), v128.load(below + pixel), factors + 4),
        ),
      );
      if (depth > 1)
        sum = f32x4.add(
          sum,
          inline.always(
            difference(v128.load(edges + pixel + toBefore), v128.load(edges + pixel), factors),
          ),
        );
      inline.always(storeFirst(pull + pixel, sum, width - column));
    } while ((column += 4) < width);
  }
}
