// What one DICOM file says of its frames. Nothing here holds on to its bytes.
import type { DataSet, Element } from 'dicom-parser';
import type { Scale } from '../raw.js';
import { itemOf, numberIn, numbersIn, TAG } from './data-set.js';
import { openPixels, type Pixels } from './pixels.js';

export interface Instance extends Omit<Pixels, 'frame' | 'frames'> {
  path: string;
  uid?: string;
  frames: Frame[];
  minIsWhite: boolean;
  /** The stored value of pixels outside the scan. */
  padding?: number;
  isTimed: boolean;
  /** Each frame is a grid of slices, as Siemens stores them. */
  isMosaic: boolean;
  hasBurnedInText: boolean;
}

export interface Frame {
  path: string;
  /** The frame's index in its file. */
  index: number;
  /** Echo, time point and instance number, which sort the frames that share a position. */
  order: number[];
  scale: Scale;
  /** The position of its first pixel, in millimetres towards the left, posterior and superior. */
  position?: number[];
  /** The directions of its rows, and of its columns. */
  orientation?: number[];
  /** The spacing between rows, and then between columns. */
  pixelSpacing?: number[];
  /** The spacing between slices, or else their thickness. */
  step?: number;
}

export function normalOf([a, b, c, d, e, f]: number[]): number[] {
  return [b * f - c * e, c * d - a * f, a * e - b * d];
}

function readFrames(path: string, set: DataSet, count: number): Frame[] {
  const order = [TAG.echo, TAG.timePoint, TAG.instance].map((tag) => numberIn(set, tag) ?? 0);
  const offsets = numbersIn(set, TAG.frameOffsets, count);
  return Array.from({ length: count }, (_, index) => {
    // An enhanced DICOM file keeps these tags in functional groups, per frame or shared.
    const group = (tag: string): DataSet =>
      itemOf(itemOf(set, TAG.frameGroups, index), tag) ??
      itemOf(itemOf(set, TAG.sharedGroups), tag) ??
      set;
    const [measures, scale, place] = [TAG.measuresGroup, TAG.scaleGroup, TAG.positionGroup].map(
      group,
    );
    const orientation = numbersIn(group(TAG.orientationGroup), TAG.orientation, 6);
    const normal = normalOf(orientation ?? []);
    const isPlaced = Math.hypot(...normal) > 0.5 && (place !== set || count === 1 || offsets);
    const offset = offsets ? offsets[index] - offsets[0] : 0;
    const position = numbersIn(place, TAG.position, 3)?.map(
      (at, axis) => at + offset * normal[axis],
    );
    const sizes =
      numbersIn(measures, TAG.pixelSpacing, 2) ?? numbersIn(set, TAG.detectorSpacing, 2);
    const step = numberIn(measures, TAG.sliceStep) || numberIn(measures, TAG.thickness);
    return {
      path,
      index,
      order: [...order, index],
      scale: {
        slope: numberIn(scale, TAG.slope) || numberIn(set, TAG.doseScale) || 1,
        intercept: numberIn(scale, TAG.intercept) ?? 0,
      },
      ...(isPlaced && position && { position, orientation }),
      pixelSpacing: sizes?.every((size) => size > 0) ? sizes : undefined,
      step: step ? Math.abs(step) : undefined,
    };
  });
}

export function readInstance(path: string, set: DataSet, element: Element): Instance {
  const { width, height, channels, depth, white, frames } = openPixels(path, set, element);
  const isGrey = channels === 1 && !set.elements[TAG.modalityTable];
  return {
    ...{ path, width, height, channels, depth, white },
    uid: set.string(TAG.instanceUid),
    frames: readFrames(path, set, frames),
    minIsWhite: set.string(TAG.photometric) === 'MONOCHROME1',
    padding: isGrey ? set[set.uint16(TAG.signed) ? 'int16' : 'uint16'](TAG.padding) : undefined,
    isTimed: TAG.frameTime in set.elements,
    isMosaic: /\bMOSAIC\b/.test(set.string(TAG.imageType) ?? ''),
    hasBurnedInText: set.string(TAG.burnedIn) === 'YES',
  };
}
