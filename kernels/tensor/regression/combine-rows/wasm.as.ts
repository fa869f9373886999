function term(factors: v128, row: usize): v128 {
  return f32x4.mul(factors, v128.load(row));
}

/** Adds four consecutive rows over `bytes`, a positive multiple of 16. */
function addFourRows(sum: usize, factors: usize, row: usize, stride: usize, bytes: usize): void {
  const f0 = v128.load32_splat(factors);
  const f1 = v128.load32_splat(factors, 4);
  const f2 = v128.load32_splat(factors, 8);
  const f3 = v128.load32_splat(factors, 12);
  const end = sum + bytes;
  do {
    const upper = f32x4.add(term(f0, row), term(f1, row + stride));
    const lower = f32x4.add(term(f2, row + 2 * stride), term(f3, row + 3 * stride));
    v128.store(sum, f32x4.add(v128.load(sum), f32x4.add(upper, lower)));
    sum += 16;
    row += 16;
  } while (sum < end);
}

/**
 * A task takes the same range of columns in every row. Zero factors, which sparse models are full
 * of, are skipped.
 */
export function combineRows(
  task: i32,
  _thread: i32,
  perTask: i32,
  factors: usize,
  matrix: usize,
  sums: usize,
  batch: i32,
  rows: i32,
  length: i32,
): void {
  const stride = (<usize>length) << 2;
  const first = (<usize>(task * perTask)) << 2;
  const bytes = (<usize>min(perTask, length - task * perTask)) << 2;
  for (let fit = 0; fit < batch; fit++) memory.fill(sums + fit * stride + first, 0, bytes);
  for (let top = 0; top < rows; top += 4) {
    const height = min(4, rows - top);
    const row = matrix + top * stride + first;
    const tiled: usize = height == 4 ? bytes & ~15 : 0;
    for (let fit = 0; fit < batch; fit++) {
      const own = factors + ((<usize>(fit * rows + top)) << 2);
      if (!v128.any_true(v128.load(own))) continue;
      const sum = sums + fit * stride + first;
      if (tiled > 0) addFourRows(sum, own, row, stride, tiled);
      for (let offset = tiled; offset < bytes; offset += 4) {
        let value = load<f32>(sum + offset);
        for (let below = 0; below < height; below++) {
          value +=
            load<f32>(own + ((<usize>below) << 2)) * load<f32>(row + below * stride + offset);
        }
        store<f32>(sum + offset, value);
      }
    }
  }
}
