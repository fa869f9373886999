// One colour of an interleaved image, in its own element type. Each thread opens it for itself.

export let width: i32 = 0;
export let height: i32 = 0;
/** The median difference between neighbours: about one standard deviation of the noise. */
export let difference: f64 = 0;
let samples: usize = 0;
let stride: usize = 0;
let kind: i32 = 0;
let kept: usize = 0;

/** `settings` holds the numbers that `index.ts` lists, as float64. */
export function openChannel(settings: usize): void {
  samples = <usize>load<f64>(settings);
  stride = <usize>load<f64>(settings, 8);
  kind = <i32>load<f64>(settings, 16);
  kept = <usize>load<f64>(settings, 24);
  width = <i32>load<f64>(settings, 32);
  height = <i32>load<f64>(settings, 40);
  difference = load<f64>(settings, 48);
}

/** The kinds are in the order of `ELEMENT_TYPES` in `index.ts`. */
export function valueAt(pixel: i32): f64 {
  const at = samples + stride * pixel;
  if (kind <= 1) return <f64>load<u8>(at);
  if (kind === 2) return <f64>load<u16>(at);
  if (kind === 3) return <f64>load<f32>(at);
  if (kind === 4) return load<f64>(at);
  if (kind === 5) return <f64>load<i16>(at);
  if (kind === 6) return <f64>load<i8>(at);
  return kind === 7 ? <f64>load<i32>(at) : <f64>load<u32>(at);
}

export function setValue(pixel: i32, value: f64): void {
  const at = samples + stride * pixel;
  if (kind === 3) store<f32>(at, <f32>value);
  else if (kind === 4) store<f64>(at, value);
  else {
    const whole = <i64>Math.floor(value + 0.5);
    if (kind >= 7) store<u32>(at, <u32>whole);
    else if (kind === 2 || kind === 5) store<u16>(at, <u16>whole);
    else store<u8>(at, <u8>whole);
  }
}

export function isKept(pixel: i32): bool {
  return kept === 0 || load<u8>(kept + pixel) !== 0;
}

/**
 * The row and column offsets of the eight neighbours, plus 1, as one hexadecimal digit each.
 * Opposite directions (`turn`) are four apart.
 */
const DOWN: u32 = 0x12221000;
const ACROSS: u32 = 0x00122210;

/** The pixel that lies `distance` steps from a place, or −1 outside the image or the mask. */
export function neighbour(row: i32, column: i32, turn: i32, distance: i32): i32 {
  row += distance * (<i32>((DOWN >> (4 * turn)) & 3) - 1);
  column += distance * (<i32>((ACROSS >> (4 * turn)) & 3) - 1);
  if (<u32>row >= <u32>height || <u32>column >= <u32>width) return -1;
  return isKept(row * width + column) ? row * width + column : -1;
}

/** Inserts a value into a list of `count` float64 values that ascend. */
export function insertSorted(list: usize, count: i32, value: f64): void {
  let at = list + 8 * count;
  for (; at > list && load<f64>(at - 8) > value; at -= 8) store<f64>(at, load<f64>(at - 8));
  store<f64>(at, value);
}
