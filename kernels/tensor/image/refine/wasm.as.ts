import { at, copyFloats } from '../common/rows.as';

/** Four vectors `step` bytes apart, each times its tap. */
function blend(first: usize, step: isize, taps: usize): v128 {
  let sum = f32x4.mul(v128.load(first), v128.load32_splat(taps));
  sum = f32x4.add(sum, f32x4.mul(v128.load(first + step), v128.load32_splat(taps, 4)));
  sum = f32x4.add(sum, f32x4.mul(v128.load(first + 2 * step), v128.load32_splat(taps, 8)));
  return f32x4.add(sum, f32x4.mul(v128.load(first + 3 * step), v128.load32_splat(taps, 12)));
}

export function refineRows(
  task: i32,
  thread: i32,
  plane: usize,
  halved: usize,
  coarse: usize,
  result: usize,
  height: i32,
  width: i32,
  rowsPerTask: i32,
  taps: usize,
  scratch: usize,
  paddedWidth: i32,
): void {
  const columns = (width + 1) >> 1;
  const changes = at(scratch, 2 * thread, paddedWidth, 4);
  const refined = at(scratch, 2 * thread + 1, paddedWidth, 0);
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, height); row++) {
    for (let tap = 0; tap < 4; tap++) {
      const source = min(max((row >> 1) + (row & 1 ? 2 - tap : tap - 2), 0), (height - 1) >> 1);
      const start = at(0, source, columns, 0);
      const weight = v128.load32_splat(taps + 4 * tap);
      for (let offset = 0; offset < 4 * columns; offset += 16) {
        const change = f32x4.sub(
          v128.load(coarse + start + offset),
          v128.load(halved + start + offset),
        );
        const sum = tap ? v128.load(changes + offset) : f32x4.splat(0);
        v128.store(changes + offset, f32x4.add(sum, f32x4.mul(change, weight)));
      }
    }
    v128.store(changes - 16, v128.load32_splat(changes));
    v128.store(changes + 4 * columns, v128.load32_splat(changes + 4 * columns - 4));

    const pixels = at(plane, row, width, 0);
    for (let offset = 0; offset < 4 * columns; offset += 16) {
      const even = inline.always(blend(changes + offset - 8, 4, taps));
      const odd = inline.always(blend(changes + offset + 8, -4, taps));
      const left = f32x4.add(v128.load(pixels + 2 * offset), f32x4.shuffle(even, odd, 0, 4, 1, 5));
      const right = f32x4.add(
        v128.load(pixels + 2 * offset, 16),
        f32x4.shuffle(even, odd, 2, 6, 3, 7),
      );
      v128.store(refined + 2 * offset, left);
      v128.store(refined + 2 * offset, right, 16);
    }
    copyFloats(refined, width, at(result, row, width, 0));
  }
}
