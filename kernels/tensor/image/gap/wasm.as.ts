import {
  at,
  clip,
  firstLanes,
  magnitude,
  softThreshold,
  sumLanes,
  wholeUnshrunkRow,
} from '../common/rows.as';

/** Pixels that are summed in float32 before the sum moves to float64. */
const RUN: i32 = 256;

function halfSquare(values: v128): v128 {
  return f32x4.mul(f32x4.mul(values, values), f32x4.splat(0.5));
}

function lengthOf(one: v128, other: v128, isotropic: bool): v128 {
  if (isotropic) return inline.always(magnitude(one, other));
  return f32x4.add(f32x4.abs(one), f32x4.abs(other));
}

// A volume's third dual layer and next plane, for the row being summed. `behind` is 0 for a single
// plane.
let behind: usize = 0;
let zBehind: usize = 0;
let maskBehind: usize = 0;
let weights: usize = 0;

/** `z` and `zBelow` are rows of the candidate, or of u to be thresholded by `pending`. */
function sumRow(
  y: usize,
  u: usize,
  z: usize,
  zBelow: usize,
  right: usize,
  below: usize,
  mask: usize,
  maskBelow: usize,
  width: i32,
  isotropic: bool,
  lambda: v128,
  sparsity: v128,
  pending: v128,
  plain: bool,
  sums: usize,
): void {
  let gap: f64 = 0;
  let objective: f64 = 0;
  for (let start = 0; start < width; start += RUN) {
    let gaps = f32x4.splat(0);
    let objectives = f32x4.splat(0);
    for (let column = start; column < min(start + RUN, width); column += 4) {
      const offset = (<usize>column) << 2;
      let here = v128.load(z + offset);
      let next = v128.load(z + offset, 4);
      let under = v128.load(zBelow + offset);
      if (!plain) {
        here = inline.always(softThreshold(here, pending));
        next = inline.always(softThreshold(next, pending));
        under = inline.always(softThreshold(under, pending));
      }
      const isLast = column + 4 >= width;
      let across = f32x4.sub(next, here);
      let down = f32x4.sub(under, here);
      if (!plain && mask) {
        const kept = v128.load(mask + offset);
        across = f32x4.mul(across, f32x4.mul(kept, v128.load(mask + offset, 4)));
        down = f32x4.mul(down, f32x4.mul(kept, v128.load(maskBelow + offset)));
      }
      if (isLast) across = v128.and(across, inline.always(firstLanes(width - 1 - column)));

      let paid = f32x4.add(
        f32x4.mul(v128.load(right + offset), across),
        f32x4.mul(v128.load(below + offset), down),
      );
      if (!plain && behind) {
        let back = f32x4.sub(
          inline.always(softThreshold(v128.load(zBehind + offset), pending)),
          here,
        );
        if (mask)
          back = f32x4.mul(
            back,
            f32x4.mul(v128.load(mask + offset), v128.load(maskBehind + offset)),
          );
        paid = f32x4.add(paid, f32x4.mul(v128.load(behind + offset), back));
        across = f32x4.mul(across, v128.load32_splat(weights));
        down = f32x4.mul(down, v128.load32_splat(weights, 4));
        back = f32x4.mul(back, v128.load32_splat(weights, 8));
        down = inline.always(lengthOf(down, back, isotropic));
      }
      let cost = f32x4.mul(inline.always(lengthOf(across, down, isotropic)), lambda);
      let distance = f32x4.splat(0);
      if (!plain) {
        const unshrunk = v128.load(u + offset);
        const removed = inline.always(clip(unshrunk, sparsity));
        cost = f32x4.add(cost, f32x4.mul(f32x4.abs(here), sparsity));
        paid = f32x4.add(paid, f32x4.mul(removed, here));
        distance = inline.always(halfSquare(f32x4.sub(here, f32x4.sub(unshrunk, removed))));
      }
      let gapTerms = f32x4.add(f32x4.sub(cost, paid), distance);
      let objectiveTerms = f32x4.add(
        cost,
        inline.always(halfSquare(f32x4.sub(here, v128.load(y + offset)))),
      );
      if (isLast) {
        gapTerms = v128.and(gapTerms, inline.always(firstLanes(width - column)));
        objectiveTerms = v128.and(objectiveTerms, inline.always(firstLanes(width - column)));
      }
      gaps = f32x4.add(gaps, gapTerms);
      objectives = f32x4.add(objectives, objectiveTerms);
    }
    gap += inline.always(sumLanes(gaps));
    objective += inline.always(sumLanes(objectives));
  }
  store<f32>(sums, <f32>gap);
  store<f32>(sums, <f32>objective, 4);
}

export function gapRows(
  task: i32,
  thread: i32,
  plane: usize,
  dual: usize,
  mask: usize,
  candidate: usize,
  result: usize,
  height: i32,
  width: i32,
  planeHeight: i32,
  givenWeights: usize,
  rowsPerTask: i32,
  isotropic: bool,
  lambda: f32,
  sparsity: f32,
  scratch: usize,
  paddedWidth: i32,
): void {
  const firstRow = task * rowsPerTask;
  const lambdas = f32x4.splat(lambda);
  const sparsities = f32x4.splat(sparsity);
  const pending = f32x4.splat(candidate ? 0 : sparsity);

  let u = at(scratch, 3 * thread, paddedWidth, 0);
  let spare = at(scratch, 3 * thread + 1, paddedWidth, 0);
  const uBehind = at(scratch, 3 * thread + 2, paddedWidth, 0);
  weights = givenWeights;
  wholeUnshrunkRow(plane, dual, height, width, planeHeight, firstRow, u);
  for (let row = firstRow; row < min(firstRow + rowsPerTask, height); row++) {
    wholeUnshrunkRow(plane, dual, height, width, planeHeight, min(row + 1, height - 1), spare);
    // A row with no neighbour is used as its own neighbour, which gives a difference of 0.
    const isLastOfPlane = (row + 1) % (planeHeight ? planeHeight : height) === 0;
    const rowBelow = isLastOfPlane ? row : row + 1;
    const uBelow = isLastOfPlane ? u : spare;
    const rowBehind = row + planeHeight < height ? row + planeHeight : row;
    behind = planeHeight ? at(dual, 2 * height + row, width, 0) : 0;
    zBehind = candidate ? at(candidate, rowBehind, width, 0) : uBehind;
    maskBehind = at(mask, rowBehind, width, 0);
    if (behind && !candidate)
      wholeUnshrunkRow(plane, dual, height, width, planeHeight, rowBehind, uBehind);
    const y = at(plane, row, width, 0);
    const z = candidate ? at(candidate, row, width, 0) : u;
    const zBelow = candidate ? at(candidate, rowBelow, width, 0) : uBelow;
    const right = at(dual, row, width, 0);
    const below = at(dual, height + row, width, 0);
    const sums = at(result, row, 2, 0);
    if (candidate || mask || sparsity > 0 || behind)
      sumRow(
        y,
        u,
        z,
        zBelow,
        right,
        below,
        mask ? at(mask, row, width, 0) : 0,
        at(mask, rowBelow, width, 0),
        width,
        isotropic,
        lambdas,
        sparsities,
        pending,
        false,
        sums,
      );
    else
      inline.always(
        sumRow(
          y,
          u,
          z,
          zBelow,
          right,
          below,
          0,
          0,
          width,
          isotropic,
          lambdas,
          sparsities,
          pending,
          true,
          sums,
        ),
      );
    const next = spare;
    spare = u;
    u = next;
  }
}
