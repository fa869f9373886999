// Between interleaved pixels and float32 planes of (value − offset) / scale, by way of a short run
// of float64s. The opponent planes are (r + g + b)/√3, (r − b)/√2 and (r − 2g + b)/√6: an
// orthonormal basis, so squared errors and white noise are the same in it.
import { narrow, widen } from './elements.as';

const SQRT_HALF: f64 = Math.SQRT1_2;
const SQRT_THIRD: f64 = 0.5773502691896258;
const SQRT_SIXTH: f64 = 0.4082482904638631;

/** Indices into ACTIONS. */
const MEASURE = 0;
const TO_PLANES = 1;

/** Pixels in a run: few enough for its float64s to stay in the nearest cache. */
const RUN: i32 = 512;

export function pixelScratchBytes(): i32 {
  return RUN * 4 * 8 + 64;
}

/** Widens `range` to the run's colour values, or makes it NaN if one is not finite. */
function measure(values: usize, end: usize, channels: i32, range: usize): void {
  if (channels % 2 === 0) {
    const stride = (<usize>channels) << 3;
    for (let alpha = values + stride - 8; alpha < end; alpha += stride)
      store<f64>(alpha, load<f64>(alpha - 8));
  }
  v128.store(end, v128.load64_splat(values));
  v128.store(end, v128.load64_splat(values), 16);

  let least = v128.load64_splat(range);
  let greatest = v128.load64_splat(range, 8);
  let zeros = f64x2.splat(0);
  for (; values < end; values += 32) {
    const low = v128.load(values);
    const high = v128.load(values, 16);
    least = f64x2.pmin(least, f64x2.pmin(low, high));
    greatest = f64x2.pmax(greatest, f64x2.pmax(low, high));
    zeros = v128.or(zeros, v128.or(f64x2.sub(low, low), f64x2.sub(high, high)));
  }
  const lowest = min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
  store<f64>(range, v128.any_true(zeros) ? NaN : lowest);
  store<f64>(range, max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1)), 8);
}

function toPlanes(
  pixel: usize,
  end: usize,
  channels: i32,
  opponent: bool,
  offset: f64,
  factor: f64,
  first: usize,
  second: usize,
  third: usize,
): void {
  const stride = (<usize>channels) << 3;
  if (channels < 3) {
    const offsets = f64x2.splat(offset);
    const factors = f64x2.splat(factor);
    do {
      const pair = v128.load64_lane(pixel + stride, v128.load64_zero(pixel), 1);
      const floats = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(pair, offsets), factors));
      v128.store64_lane(first, floats, 0);
      first += 8;
    } while ((pixel += 2 * stride) < end);
    return;
  }
  for (let index: usize = 0; pixel < end; pixel += stride, index += 4) {
    const red = (load<f64>(pixel) - offset) * factor;
    const green = (load<f64>(pixel, 8) - offset) * factor;
    const blue = (load<f64>(pixel, 16) - offset) * factor;
    store<f32>(first + index, <f32>(opponent ? (red + green + blue) * SQRT_THIRD : red));
    store<f32>(second + index, <f32>(opponent ? (red - blue) * SQRT_HALF : green));
    store<f32>(third + index, <f32>(opponent ? (red - 2 * green + blue) * SQRT_SIXTH : blue));
  }
}

function fromPlanes(
  pixel: usize,
  end: usize,
  channels: i32,
  opponent: bool,
  offset: f64,
  scale: f64,
  first: usize,
  second: usize,
  third: usize,
): void {
  const stride = (<usize>channels) << 3;
  if (channels < 3) {
    for (; pixel < end; pixel += stride, first += 4)
      store<f64>(pixel, load<f32>(first) * scale + offset);
    return;
  }
  for (let index: usize = 0; pixel < end; pixel += stride, index += 4) {
    let red = <f64>load<f32>(first + index);
    let green = <f64>load<f32>(second + index);
    let blue = <f64>load<f32>(third + index);
    if (opponent) {
      const luma = red * SQRT_THIRD;
      const warmth = green * SQRT_HALF;
      const magenta = blue * SQRT_SIXTH;
      red = luma + magenta + warmth;
      green = luma - 2 * magenta;
      blue = luma + magenta - warmth;
    }
    store<f64>(pixel, red * scale + offset);
    store<f64>(pixel, green * scale + offset, 8);
    store<f64>(pixel, blue * scale + offset, 16);
  }
}

/**
 * A grey plane may be written one float past `count`, which only a last task can make odd.
 * To measure, `first` takes two float64s a task; otherwise `first` to `third` are the planes. */
export function passOverPixels(
  task: i32,
  thread: i32,
  action: i32,
  type: i32,
  pixels: usize,
  pixelBytes: i32,
  count: i32,
  perTask: i32,
  channels: i32,
  opponent: bool,
  offset: f64,
  scale: f64,
  first: usize,
  second: usize,
  third: usize,
  scratch: usize,
): void {
  const values = scratch + thread * pixelScratchBytes();
  const range = first + 16 * task;
  if (action === MEASURE) v128.store(range, f64x2(Infinity, -Infinity));

  const last = min((task + 1) * perTask, count);
  for (let start = task * perTask; start < last; start += RUN) {
    const elements = pixels + start * pixelBytes;
    const size = min(RUN, last - start) * channels;
    const end = values + 8 * size;
    const at = (<usize>start) << 2;
    if (action <= TO_PLANES || channels % 2 === 0) widen(type, elements, size, values);
    if (action === MEASURE) measure(values, end, channels, range);
    else if (action === TO_PLANES)
      toPlanes(
        values,
        end,
        channels,
        opponent,
        offset,
        1 / scale,
        first + at,
        second + at,
        third + at,
      );
    else {
      fromPlanes(
        values,
        end,
        channels,
        opponent,
        offset,
        scale,
        first + at,
        second + at,
        third + at,
      );
      narrow(type, values, size, elements);
    }
  }
}
