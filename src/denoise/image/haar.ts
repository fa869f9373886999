/** What an orthonormal Haar transform shows of one patch. */
export interface PatchSpectrum {
  /** The diagonal details of each level, finest first. */
  details: number[][];
  /** The energy of the horizontal and vertical details. */
  structure: number;
  /** The share of its 2 × 2 blocks that are exactly constant. */
  flatShare: number;
}

export const LEVELS = 3;

/** Transforms the patch of `rows` × `columns` at `start`, leaving out an odd row or column. */
export function patchSpectrum(
  values: Float32Array,
  start: number,
  stride: number,
  rows: number,
  columns: number,
): PatchSpectrum {
  const blocks = (rows >> 1) * (columns >> 1);
  const means = new Float32Array(blocks);
  const details: number[][] = [];
  let [structure, flat] = [0, 0];
  for (let level = 0; level < LEVELS; level++) {
    rows >>= 1;
    columns >>= 1;
    const diagonals: number[] = [];
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const corner = start + 2 * (row * stride + column);
        const a = values[corner];
        const b = values[corner + 1];
        const c = values[corner + stride];
        const d = values[corner + stride + 1];
        if (level === 0 && a === b && a === c && a === d) flat++;
        structure += ((a + b - c - d) ** 2 + (a - b + c - d) ** 2) / 4;
        diagonals.push((a - b - c + d) / 2);
        means[row * columns + column] = (a + b + c + d) / 2;
      }
    }
    details.push(diagonals);
    [values, start, stride] = [means, 0, columns];
  }
  return { details, structure, flatShare: flat / blocks };
}
