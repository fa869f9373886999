import { at } from '../common/rows.as';

/** `width` is a multiple of four. */
export function mixRows(
  spectra: usize,
  starts: usize,
  cells: usize,
  weights: usize,
  mixed: usize,
  height: i32,
  width: i32,
): void {
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column += 4) {
      let sums = f32x4.splat(0);
      for (let term = load<i32>(starts + 4 * row); term < load<i32>(starts + 4 * row, 4); term++) {
        const values = v128.load(at(spectra, load<i32>(cells + 4 * term), width, column));
        sums = f32x4.add(sums, f32x4.mul(values, v128.load32_splat(weights + 4 * term)));
      }
      v128.store(at(mixed, row, width, column), sums);
    }
  }
}
