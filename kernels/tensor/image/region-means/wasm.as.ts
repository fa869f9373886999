// Connected components in one scan, with a union-find over provisional labels. A volume is scanned in
// slabs of whole planes, which are then joined.
import { at } from '../common/rows.as';

// A label's record: the sum of its pixels as a float64, then their count and its parent as int32s.
const COUNT: usize = 8;
const PARENT: usize = 12;

function rootOf(label: usize): usize {
  for (
    let parent = load<usize>(label, PARENT);
    parent !== label;
    parent = load<usize>(label, PARENT)
  ) {
    store<usize>(label, load<usize>(parent, PARENT), PARENT);
    label = load<usize>(label, PARENT);
  }
  return label;
}

// The problem, for the functions below. BAR has no `dual`, and a plane's `behind` has a scale of 0.
let values: usize = 0;
let dual: usize = 0;
let below: usize = 0;
let behind: usize = 0;
let rightScale: f32 = 0;
let belowScale: f32 = 0;
let behindScale: f32 = 0;
let largestJump: f32 = 0;

function setProblem(
  givenValues: usize,
  givenDual: usize,
  layerBytes: usize,
  limits: usize,
  isVolume: bool,
): void {
  values = givenValues;
  dual = givenDual;
  below = dual + layerBytes;
  behind = isVolume ? below + layerBytes : below;
  rightScale = 1 / load<f32>(limits);
  belowScale = 1 / load<f32>(limits, 4);
  behindScale = isVolume ? 1 / load<f32>(limits, 8) : 0;
  largestJump = load<f32>(limits, 12);
}

/**
 * Returns `label` if `pixel` is joined to the pixel `stride` bytes on, by its edge in the dual's
 * layer `flows`, and otherwise 0. It is branch-free, since the outcome is unpredictable.
 */
function joinedLabel(
  label: usize,
  pixel: usize,
  stride: usize,
  flows: usize,
  mask: usize,
  isotropic: bool,
  limit: f32,
): usize {
  if (mask && load<f32>(mask + pixel) * load<f32>(mask + pixel + stride) === 0) return 0;
  const jump = abs(load<f32>(values + pixel + stride) - load<f32>(values + pixel));
  let isJoined: bool;
  if (!dual) isJoined = jump < limit;
  else if (!isotropic) isJoined = abs(load<f32>(flows + pixel)) < limit;
  else {
    const across = load<f32>(dual + pixel) * rightScale;
    const down = load<f32>(below + pixel) * belowScale;
    const back = load<f32>(behind + pixel) * behindScale;
    isJoined = across * across + down * down + back * back < 1;
  }
  return label & (<usize>0 - ((<usize>isJoined) & (<usize>(jump < largestJump))));
}

/** Unites two labels and returns their root. Either may be 0, for none. */
function unite(label: usize, other: usize): usize {
  if (!label || !other) return label | other;
  const one = inline.always(rootOf(label));
  const two = inline.always(rootOf(other));
  store<usize>(max(one, two), min(one, two), PARENT);
  return min(one, two);
}

/** Whether the label is neither 0 nor `all`. */
function differs(label: usize, all: usize): i32 {
  return (<i32>(label !== 0)) & (<i32>(label !== all));
}

/**
 * BAR passes no `dual`. `records` has room for 16 bytes a pixel, and `ends` receives the end of
 * each slab's records.
 */
export function labelRegions(
  slab: i32,
  _thread: i32,
  givenValues: usize,
  givenDual: usize,
  mask: usize,
  result: usize,
  height: i32,
  width: i32,
  planeHeight: i32,
  isotropic: bool,
  limits: usize,
  slabRows: i32,
  records: usize,
  ends: usize,
): void {
  const rowBytes = (<usize>width) << 2;
  const planeBytes = rowBytes * planeHeight;
  setProblem(givenValues, givenDual, at(0, height, width, 0), limits, planeHeight < height);
  const rightLimit = load<f32>(limits);
  const belowLimit = load<f32>(limits, 4);
  const behindLimit = load<f32>(limits, 8);
  const first = slab * slabRows;
  let pixel = at(0, first, width, 0);
  let fresh = records + 4 * pixel;
  for (let row = first; row < min(first + slabRows, height); row++) {
    const hasAbove = row % planeHeight > 0;
    let label: usize = 0;
    for (let column = 0; column < width; column++, pixel += 4) {
      const up = pixel - rowBytes;
      const back = pixel - planeBytes;
      const left =
        column > 0
          ? inline.always(joinedLabel(label, pixel - 4, 4, dual, mask, isotropic, rightLimit))
          : 0;
      const above = hasAbove
        ? inline.always(
            joinedLabel(load<usize>(result + up), up, rowBytes, below, mask, isotropic, belowLimit),
          )
        : 0;
      const before =
        row >= first + planeHeight
          ? inline.always(
              joinedLabel(
                load<usize>(result + back),
                back,
                planeBytes,
                behind,
                mask,
                isotropic,
                behindLimit,
              ),
            )
          : 0;
      label = left | above | before;
      if (differs(left, label) | differs(above, label) | differs(before, label))
        label = inline.always(unite(inline.always(unite(left, above)), before));
      else if (!label) {
        label = fresh;
        fresh += 16;
        v128.store(label, i32x4.splat(0));
        store<usize>(label, label, PARENT);
      }
      store<usize>(result + pixel, label);
      store<f64>(label, load<f64>(label) + load<f32>(values + pixel));
      store<i32>(label, load<i32>(label, COUNT) + 1, COUNT);
    }
  }
  store<usize>(ends + 4 * slab, fresh);
}

/** Joins the slabs, and leaves its region's mean in each label's record. */
export function averageRegions(
  givenValues: usize,
  givenDual: usize,
  mask: usize,
  labels: usize,
  height: i32,
  width: i32,
  planeHeight: i32,
  isotropic: bool,
  limits: usize,
  threshold: f64,
  slabRows: i32,
  slabs: i32,
  records: usize,
  ends: usize,
): void {
  const slabBytes = at(0, slabRows, width, 0);
  const planeBytes = at(0, planeHeight, width, 0);
  setProblem(givenValues, givenDual, at(0, height, width, 0), limits, planeHeight < height);
  const behindLimit = load<f32>(limits, 8);
  for (let slab = 1; slab < slabs; slab++) {
    for (let back = slabBytes * slab - planeBytes; back < slabBytes * slab; back += 4) {
      const label = load<usize>(labels + back);
      const joined = joinedLabel(label, back, planeBytes, behind, mask, isotropic, behindLimit);
      unite(joined, load<usize>(labels + back + planeBytes));
    }
  }

  // A parent precedes its children, so one pass gathers the sums and one hands the means back.
  for (let slab = slabs - 1; slab >= 0; slab--) {
    const start = records + slabBytes * slab * 4;
    for (let label = load<usize>(ends + 4 * slab) - 16; label >= start; label -= 16) {
      const parent = load<usize>(label, PARENT);
      if (parent === label) continue;
      store<f64>(parent, load<f64>(parent) + load<f64>(label));
      store<i32>(parent, load<i32>(parent, COUNT) + load<i32>(label, COUNT), COUNT);
    }
  }
  for (let slab = 0; slab < slabs; slab++) {
    const end = load<usize>(ends + 4 * slab);
    for (let label = records + slabBytes * slab * 4; label < end; label += 16) {
      const parent = load<usize>(label, PARENT);
      const mean = load<f64>(label) / load<i32>(label, COUNT);
      const shrunk = abs(mean) <= threshold ? 0 : dual ? mean - copysign(threshold, mean) : mean;
      store<f32>(label, parent === label ? <f32>shrunk : load<f32>(parent));
    }
  }
}

/** Replaces each pixel's label by its mean. */
export function paintRegions(
  slab: i32,
  _thread: i32,
  labels: usize,
  height: i32,
  width: i32,
  slabRows: i32,
): void {
  const end = at(labels, min((slab + 1) * slabRows, height), width, 0);
  for (let pixel = at(labels, slab * slabRows, width, 0); pixel < end; pixel += 4)
    store<f32>(pixel, load<f32>(load<usize>(pixel)));
}
