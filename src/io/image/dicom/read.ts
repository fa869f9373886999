// A DICOM file, or a series of them, as one image. No attribute is passed on but its geometry.
import { basename } from 'node:path';
import type { DataSet, Element } from 'dicom-parser';
import type { NumericArray } from '../../../core/vector.js';
import { storedNodata } from '../../../denoise/image/check-image.js';
import type { ImageHeader } from '../../../denoise/image/types.js';
import { invalidFile } from '../../files.js';
import { newRecord } from '../nifti/record.js';
import { isScaled, rescale, scaledDepth } from '../raw.js';
import type { ImageMetadata } from '../../../denoise/image/metadata.js';
import { SAMPLE_ARRAYS, type SampleDepth } from '../samples.js';
import { damaged, definedOnly, type ImageSource } from '../source.js';
import { parseDataSet, TAG } from './data-set.js';
import { arrange } from './geometry.js';
import { type Frame, type Instance, readInstance } from './instance.js';
import { openPixels, pixelElement } from './pixels.js';

type Load = (path: string) => Promise<DataSet>;

const formOf = ({ width, height, channels, depth }: Instance): string =>
  `${width} × ${height} ${channels === 1 ? 'grey' : 'colour'} pixels in ${SAMPLE_ARRAYS[depth].name}`;

function checkAlike(path: string, instances: Instance[]): void {
  const odd = instances.find((instance) => formOf(instance) !== formOf(instances[0]));
  if (!odd) return;
  const [one, other] = [instances[0], odd].map((it) => `${basename(it.path)} has ${formOf(it)}`);
  throw invalidFile(path, `is not one stack: ${one}, and ${other}. Name each file by itself.`);
}

/** One file is in memory at a time. */
async function readFrames(
  frames: Frame[],
  length: number,
  depth: SampleDepth,
  load: Load,
): Promise<NumericArray> {
  const data = new SAMPLE_ARRAYS[depth](frames.length * length);
  const planes = new Map<string, number[]>(frames.map(({ path }) => [path, []]));
  frames.forEach(({ path }, plane) => planes.get(path)?.push(plane));
  for (const [path, own] of planes) {
    try {
      const set = await load(path);
      const pixels = openPixels(path, set, pixelElement(set) as Element);
      for (const plane of own) {
        const { index, scale } = frames[plane];
        const values = await pixels.frame(index);
        data.set(isScaled(scale) ? rescale(values, scale, depth) : values, plane * length);
      }
    } catch (cause) {
      throw damaged(path, cause);
    }
  }
  return data;
}

/** The padding value after rescaling. Undefined unless it is the same in every frame. */
function nodataOf(instances: Instance[]): number | undefined {
  const values = instances.flatMap(({ frames, padding = NaN }) =>
    frames.map(({ scale }) => scale.slope * padding + scale.intercept),
  );
  return values.every((value) => value === values[0]) ? values[0] : undefined;
}

export function openInstances(path: string, instances: Instance[], load: Load): ImageSource {
  checkAlike(path, instances);
  const [{ width, height, channels, white, minIsWhite, isTimed, isMosaic }] = instances;
  const all = instances.flatMap(({ frames }) => frames);
  const { frames, stack, affine, warning } = arrange(path, all, isTimed);
  const scales = frames.map(({ scale }) => scale);
  const depth = scaledDepth(instances[0].depth, scales);
  const { spacing } = stack;
  const shape = {
    ...{ width, height, channels },
    ...(frames.length > 1 ? { depth: frames.length, ...stack } : spacing && { spacing }),
  };
  const metadata = definedOnly<ImageMetadata>({
    // A mosaic's position belongs to none of its slices.
    nifti: affine && !isMosaic ? newRecord(shape, affine) : undefined,
    resolution:
      spacing && frames.length === 1
        ? { x: 10 / spacing[2], y: 10 / spacing[1], unit: 'cm' }
        : undefined,
    white: scales.some(isScaled) ? undefined : white,
    minIsWhite: minIsWhite || undefined,
    omitted: ['DICOM header'],
  });
  const nodata = nodataOf(instances);
  const header: ImageHeader = {
    ...shape,
    ...definedOnly({ nodata }),
    metadata,
  };
  const notes = [
    warning,
    isMosaic && `${path} has its slices side by side, in a mosaic. dcm2niix makes volumes of it.`,
    instances.some(({ hasBurnedInText }) => hasBurnedInText) &&
      `${path} says that text in its pixels identifies the patient. That text stays.`,
  ];
  return {
    header,
    depth,
    warnings: notes.filter((note) => typeof note === 'string'),
    async read() {
      const image = {
        data: await readFrames(frames, width * height * channels, depth, load),
        ...header,
      };
      // Many scanners name a padding that no pixel has.
      if (image.nodata === nodata && !image.data.includes(storedNodata(image))) delete image.nodata;
      return image;
    },
  };
}

export function instanceIn(path: string, set: DataSet): Instance {
  const element = pixelElement(set);
  if (!element && set.elements[TAG.rows] && set.elements[TAG.bitsAllocated])
    throw damaged(path, 'it ends before its pixels');
  if (!element) {
    const kind = set.string(TAG.modality);
    throw invalidFile(
      path,
      `is a DICOM file with no image${kind ? ` (${kind})` : ''}. Name an image, or the folder of a series.`,
    );
  }
  try {
    return readInstance(path, set, element);
  } catch (cause) {
    throw damaged(path, cause);
  }
}

export function openDicom(path: string, bytes: Buffer): ImageSource {
  const set = parseDataSet(path, bytes);
  return openInstances(path, [instanceIn(path, set)], async () => set);
}
