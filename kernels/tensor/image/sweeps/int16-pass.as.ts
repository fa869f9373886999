// Half a sweep of `tv` in 16-bit integers, which take half the instructions a pixel.
import { ditherOf, relax, shiftOf } from '../common/int16.as';
import { halfBytes, int16Lambda } from './job.as';
import { BELOW, leftOf, RIGHT, rightOf } from './layout.as';

/** The two right edges, then the two lower ones, of each square of four pixels: a b over c d. */
function relaxSquares(
  top: usize,
  bottom: usize,
  masks: usize,
  half: i32,
  joined: bool,
  shift: i32,
): void {
  const dither = inline.always(ditherOf(half, shift));
  const highest = i16x8.splat(<i16>int16Lambda);
  const lowest = i16x8.splat(<i16>-int16Lambda);
  const highestDown = i16x8.splat(<i16>(joined ? int16Lambda : 0));
  const lowestDown = i16x8.splat(<i16>(joined ? -int16Lambda : 0));

  const left = leftOf(half & 1, 2);
  const toRight = rightOf(half & 1) - left;
  top += left;
  bottom += left;
  masks += left;
  const end = top + halfBytes();
  do {
    const inside = v128.load(masks);
    let a = v128.load(top);
    let b = v128.load(top + toRight);
    let c = v128.load(bottom);
    let d = v128.load(bottom + toRight);

    let slope = v128.and(i16x8.sub(b, a), inside);
    let change = inline.always(relax(top + RIGHT, slope, dither, shift, lowest, highest));
    a = i16x8.add(a, change);
    b = i16x8.sub(b, change);

    slope = v128.and(i16x8.sub(d, c), inside);
    change = inline.always(relax(bottom + RIGHT, slope, dither, shift, lowest, highest));
    c = i16x8.add(c, change);
    d = i16x8.sub(d, change);

    slope = i16x8.sub(c, a);
    change = inline.always(relax(top + BELOW, slope, dither, shift, lowestDown, highestDown));
    v128.store(top, i16x8.add(a, change));
    v128.store(bottom, i16x8.sub(c, change));

    slope = i16x8.sub(d, b);
    change = inline.always(
      relax(top + toRight + BELOW, slope, dither, shift, lowestDown, highestDown),
    );
    v128.store(top + toRight, i16x8.add(b, change));
    v128.store(bottom + toRight, i16x8.sub(d, change));
    bottom += 16;
    masks += 16;
  } while ((top += 16) < end);
}

/**
 * Shifting by a constant takes one instruction and by a variable four, so common shifts get their
 * own loops.
 */
export function int16HalfSweep(
  top: usize,
  bottom: usize,
  masks: usize,
  half: i32,
  joined: bool,
  relaxation: f32,
): void {
  const shift = shiftOf(relaxation);
  if (shift === 3) inline.always(relaxSquares(top, bottom, masks, half, joined, 3));
  else if (shift === 4) inline.always(relaxSquares(top, bottom, masks, half, joined, 4));
  else if (shift === 5) inline.always(relaxSquares(top, bottom, masks, half, joined, 5));
  else relaxSquares(top, bottom, masks, half, joined, shift);
}
