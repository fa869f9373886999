import { at, storeFirst } from '../common/rows.as';

function squares(a: v128, b: v128): v128 {
  return f32x4.add(f32x4.mul(a, a), f32x4.mul(b, b));
}

/** |1 − ω|² for four roots of an axis, from `place` on. */
function edgeGains(roots: usize, side: i32, place: i32): v128 {
  const along = f32x4.sub(f32x4.splat(1), v128.load(at(roots, 0, side, place)));
  return inline.always(squares(along, v128.load(at(roots, 1, side, place))));
}

/** A row's values at the negatives of four frequencies. Frequency 0 is its own negative. */
function opposites(row: usize, width: i32, column: i32): v128 {
  const values = v128.load(row + ((width - column - 3) << 2));
  const reversed = v128.shuffle<f32>(values, values, 3, 2, 1, 0);
  return column > 0 ? reversed : v128.load32_lane(row, reversed, 0);
}

/** `weights` has the two gains, and then the weights of the kernel, the identity and each axis's edges. */
export function divideSpectrumRows(
  task: i32,
  _thread: i32,
  rowsPerTask: i32,
  real: usize,
  imaginary: usize,
  kernelReal: usize,
  kernelImaginary: usize,
  roots: usize,
  nextReal: usize,
  nextImaginary: usize,
  depth: i32,
  height: i32,
  width: i32,
  weights: usize,
): void {
  const columnRoots = roots + 8 * (depth + height);
  for (
    let line = task * rowsPerTask;
    line < min((task + 1) * rowsPerTask, depth * height);
    line++
  ) {
    const plane = line / height;
    const row = line % height;
    const opposite = at(
      0,
      ((depth - plane) % depth) * height + ((height - row) % height),
      width,
      0,
    );
    const ofRow = f32x4.splat(
      load<f32>(weights, 12) +
        load<f32>(weights, 16) * f32x4.extract_lane(edgeGains(roots, depth, plane), 0) +
        load<f32>(weights, 20) * f32x4.extract_lane(edgeGains(roots + 8 * depth, height, row), 0),
    );
    let column = 0;
    do {
      const offset = at(0, line, width, column);
      const ownR = v128.load(real + offset),
        ownI = v128.load(imaginary + offset);
      const otherR = inline.always(opposites(real + opposite, width, column));
      const otherI = inline.always(opposites(imaginary + opposite, width, column));
      const aR = f32x4.mul(f32x4.add(ownR, otherR), v128.load32_splat(weights));
      const aI = f32x4.mul(f32x4.sub(ownI, otherI), v128.load32_splat(weights));
      const bR = f32x4.mul(f32x4.add(ownI, otherI), v128.load32_splat(weights, 4));
      const bI = f32x4.mul(f32x4.sub(otherR, ownR), v128.load32_splat(weights, 4));
      const kR = v128.load(kernelReal + offset),
        kI = v128.load(kernelImaginary + offset);
      const ofKernel = f32x4.mul(inline.always(squares(kR, kI)), v128.load32_splat(weights, 8));
      const ofColumn = f32x4.mul(
        inline.always(edgeGains(columnRoots, width, column)),
        v128.load32_splat(weights, 24),
      );
      const factor = f32x4.div(f32x4.splat(1), f32x4.add(f32x4.add(ofKernel, ofColumn), ofRow));
      const xR = f32x4.mul(f32x4.add(f32x4.add(f32x4.mul(kR, aR), f32x4.mul(kI, aI)), bR), factor);
      const xI = f32x4.mul(f32x4.add(f32x4.sub(f32x4.mul(kR, aI), f32x4.mul(kI, aR)), bI), factor);
      const rest = f32x4.sub(f32x4.splat(1), kI);
      inline.always(
        storeFirst(
          nextReal + offset,
          f32x4.sub(f32x4.mul(xR, rest), f32x4.mul(xI, kR)),
          width - column,
        ),
      );
      inline.always(
        storeFirst(
          nextImaginary + offset,
          f32x4.add(f32x4.mul(xI, rest), f32x4.mul(xR, kR)),
          width - column,
        ),
      );
    } while ((column += 4) < width);
  }
}
