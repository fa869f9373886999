// The order of a series' frames, and their place in the scanner.
import { formatNumber } from '../../../core/display.js';
import type { ImageHeader } from '../../../denoise/image/types.js';
import { invalidFile } from '../../files.js';
import { type Frame, normalOf } from './instance.js';

export interface Arrangement {
  frames: Frame[];
  stack: Pick<ImageHeader, 'axis' | 'volumes' | 'spacing'>;
  /** As NIfTI has it. */
  affine?: number[];
  warning?: string;
}

type Placed = Frame & { position: number[]; orientation: number[] };

/** Scanners round directions, and positions in millimetres, by less than these. */
const [SAME_DIRECTION, SAME_PLACE] = [1e-3, 5e-3];
/** How far a slice may lie from where even steps would put it, as a share of a step. */
const EVEN_STEPS = 0.1;

const between = (from: number[], to: number[]): number[] => to.map((at, axis) => at - from[axis]);

function byOrder(one: Frame, other: Frame): number {
  return between(other.order, one.order).find((difference) => difference !== 0) ?? 0;
}

/** Groups the frames by their position along the slice normal. */
function groupByPlace(frames: Placed[]): Placed[][] {
  const normal = normalOf(frames[0].orientation);
  const heightOf = ({ position }: Placed): number =>
    position.reduce((sum, at, axis) => sum + at * normal[axis], 0);
  const places: Placed[][] = [];
  for (const frame of frames.toSorted((one, other) => heightOf(one) - heightOf(other))) {
    const last = places.at(-1);
    if (last && heightOf(frame) - heightOf(last[0]) < SAME_PLACE) last.push(frame);
    else places.push([frame]);
  }
  return places.map((place) => place.sort(byOrder));
}

/** DICOM's first two axes point the other way. A tilted gantry makes `step` lean from the normal. */
function affineOf(
  { position, orientation }: Placed,
  [down, across]: number[],
  step: number[],
): number[] {
  return [-1, -1, 1].flatMap((sign, axis) =>
    [orientation[axis] * across, orientation[3 + axis] * down, step[axis], position[axis]].map(
      (value) => sign * value,
    ),
  );
}

function arrangeInSpace(path: string, placed: Placed[]): Arrangement {
  const places = groupByPlace(placed);
  const counts = [...new Set(places.map(({ length }) => length))].sort((a, b) => a - b);
  if (counts.length > 1) {
    throw invalidFile(
      path,
      `has ${counts[0]} images of some slices and ${counts.at(-1)} of others, which make no whole volumes. Add the missing files, or remove the extra ones.`,
    );
  }
  const [volumes] = counts;
  const frames = places[0].flatMap((_, volume) => places.map((place) => place[volume]));
  const [first] = frames;
  const origins = places.map(([{ position }]) => position);
  const steps = origins.length - 1;
  const step = steps
    ? between(origins[0], origins[steps]).map((length) => length / steps)
    : normalOf(first.orientation).map((cosine) => cosine * (first.step ?? 1));
  const length = Math.hypot(...step);
  const isEven = origins.every((origin, slice) => {
    const errors = between(origins[0], origin).map((at, axis) => at - slice * step[axis]);
    return Math.hypot(...errors) < EVEN_STEPS * length;
  });
  const gaps = origins.slice(1).map((origin, at) => Math.hypot(...between(origins[at], origin)));
  gaps.sort((a, b) => a - b);

  const { pixelSpacing } = first;
  const stack: Arrangement['stack'] = {
    axis: steps ? 'z' : 'time',
    ...(steps > 0 && volumes > 1 && { volumes }),
    ...(pixelSpacing && {
      spacing: [isEven ? length : gaps[(steps - 1) >> 1], ...pixelSpacing.slice(0, 2)],
    }),
  };
  if (isEven) return { frames, stack, affine: pixelSpacing && affineOf(first, pixelSpacing, step) };
  const [least, most] = [gaps[0], gaps[steps - 1]].map((gap) => formatNumber(gap, 3));
  const warning = `The slices of ${path} are from ${least} to ${most} mm apart, so some may be missing. They were given their median spacing, and no affine.`;
  return { frames, stack, warning };
}

export function arrange(path: string, all: Frame[], isTimed: boolean): Arrangement {
  const [{ orientation = [], pixelSpacing, step }] = all;
  const placed = all.filter((frame): frame is Placed => frame.position !== undefined);
  const isParallel = placed.every((frame) =>
    between(orientation, frame.orientation).every((change) => Math.abs(change) < SAME_DIRECTION),
  );
  if (placed.length === all.length && isParallel) return arrangeInSpace(path, placed);

  const isFlat = all.length === 1 || isTimed;
  const hasSize = pixelSpacing && (isFlat || (step && placed.length === 0));
  const stack: Arrangement['stack'] = {
    axis: isTimed ? 'time' : 'page',
    ...(hasSize && { spacing: [step ?? 1, ...pixelSpacing.slice(0, 2)] }),
  };
  const warning = `The images of ${path} are not parallel slices, so they are in the order of their numbers, with no affine.`;
  return { frames: all.toSorted(byOrder), stack, ...(placed.length > 0 && { warning }) };
}
