// In a depth map, a value between two surfaces lies on neither. So a filled pixel looks in eight directions for
// known ones, and where it falls in a wide gap between their values, it moves towards the nearer side.
// The constants were chosen on Middlebury's Aloe and Cones.
import type { Gappy } from './gaps.js';

const DOWN = [0, 1, 1, 1, 0, -1, -1, -1];
const ACROSS = [1, 1, 0, -1, -1, -1, 0, 1];
const REACH = 48;
/** A surface's slope is measured over this many pixels. */
const BASE = 4;
/** The move fades as more directions find nothing, and stops at this many. */
const MOST_MISSES = 4;
/** A gap of this share of the typical jump is closed by half, and a much smaller one is taken for a slope. */
const NARROW = 0.25;

const fourth = (value: number): number => value * value * value * value;

/** `jump` is the typical height of the image's jumps. */
export function toNearerSurface(
  { image, known }: Gappy,
  jump: number,
  pixel: number,
  colour: number,
  value: number,
): number {
  const { data, width, height, channels } = image;
  const row = Math.floor(pixel / width);
  const column = pixel - row * width;
  let below = -Infinity;
  let above = Infinity;
  let least = Infinity;
  let greatest = -Infinity;
  let misses = 0;
  for (let way = 0; way < DOWN.length && misses < MOST_MISSES; way++) {
    let far = 1;
    for (; far <= REACH; far++) {
      const y = row + far * DOWN[way];
      const x = column + far * ACROSS[way];
      if (y < 0 || y >= height || x < 0 || x >= width) break;
      if (!known[y * width + x]) continue;
      const found = data[(y * width + x) * channels + colour];
      const farY = y + BASE * DOWN[way];
      const farX = x + BASE * ACROSS[way];
      const hasSlope =
        farY >= 0 && farY < height && farX >= 0 && farX < width && known[farY * width + farX];
      const rise = hasSlope ? found - data[(farY * width + farX) * channels + colour] : 0;
      // The surface may stay level or keep its slope on the way here. A steep rise is another jump.
      const carried = Math.abs(rise) < NARROW * jump ? found + (rise * far) / BASE : found;
      const low = Math.min(found, carried);
      const high = Math.max(found, carried);
      if (low <= value) below = Math.max(below, Math.min(high, value));
      if (high >= value) above = Math.min(above, Math.max(low, value));
      least = Math.min(least, low);
      greatest = Math.max(greatest, high);
      break;
    }
    if (far > REACH) misses++;
  }
  // Beyond all of them, it has overshot a jump.
  const isBetween = value >= least && value <= greatest;
  const gap = isBetween ? above - below : greatest - least;
  if (!(gap > 0)) return value;
  const share = (value - below) / gap;
  const goal = isBetween
    ? below + (gap * fourth(share)) / (fourth(share) + fourth(1 - share))
    : Math.min(Math.max(value, least), greatest);
  return (
    value + ((1 - misses / MOST_MISSES) * (goal - value)) / (1 + fourth((NARROW * jump) / gap))
  );
}
