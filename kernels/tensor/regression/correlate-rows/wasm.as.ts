function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** The four sums of the lanes of four vectors. */
function sumEach(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cd = f32x4.add(v128.shuffle<f32>(c, d, 0, 4, 1, 5), v128.shuffle<f32>(c, d, 2, 6, 3, 7));
  return f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
}

/** Four rows against two vectors, over their first `bytes`, a positive multiple of 16. */
function correlateTile(
  row: usize,
  stride: usize,
  first: usize,
  second: usize,
  bytes: usize,
  firstProducts: usize,
  secondProducts: usize,
): void {
  let a0 = f32x4.splat(0);
  let a1 = a0;
  let a2 = a0;
  let a3 = a0;
  let b0 = a0;
  let b1 = a0;
  let b2 = a0;
  let b3 = a0;
  const end = row + bytes;
  do {
    const a = v128.load(first);
    const b = v128.load(second);
    let x = v128.load(row);
    a0 = multiplyAdd(a0, a, x);
    b0 = multiplyAdd(b0, b, x);
    x = v128.load(row + stride);
    a1 = multiplyAdd(a1, a, x);
    b1 = multiplyAdd(b1, b, x);
    x = v128.load(row + 2 * stride);
    a2 = multiplyAdd(a2, a, x);
    b2 = multiplyAdd(b2, b, x);
    x = v128.load(row + 3 * stride);
    a3 = multiplyAdd(a3, a, x);
    b3 = multiplyAdd(b3, b, x);
    row += 16;
    first += 16;
    second += 16;
  } while (row < end);
  v128.store(firstProducts, inline.always(sumEach(a0, a1, a2, a3)));
  v128.store(secondProducts, inline.always(sumEach(b0, b1, b2, b3)));
}

export function correlateRows(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  vectors: usize,
  matrix: usize,
  products: usize,
  batch: i32,
  rows: i32,
  length: i32,
): void {
  const stride = (<usize>length) << 2;
  const productStride = (<usize>rows) << 2;
  const end = min(rows, (task + 1) * rowsPerTask);
  for (let top = task * rowsPerTask; top < end; top += 4) {
    const row = matrix + top * stride;
    const target = products + ((<usize>top) << 2);
    const tiled: usize = top + 4 <= end ? stride & ~15 : 0;
    for (let first = 0; tiled > 0 && first < batch; first += 2) {
      const second = min(first + 1, batch - 1);
      correlateTile(
        row,
        stride,
        vectors + first * stride,
        vectors + second * stride,
        tiled,
        target + first * productStride,
        target + second * productStride,
      );
    }
    for (let fit = 0; tiled < stride && fit < batch; fit++) {
      for (let below = 0; below < min(4, end - top); below++) {
        const product = target + fit * productStride + ((<usize>below) << 2);
        let sum: f32 = tiled > 0 ? load<f32>(product) : 0;
        for (let offset = tiled; offset < stride; offset += 4) {
          sum +=
            load<f32>(row + below * stride + offset) * load<f32>(vectors + fit * stride + offset);
        }
        store<f32>(product, sum);
      }
    }
  }
}
