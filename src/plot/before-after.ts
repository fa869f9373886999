import { encode } from 'fast-png';
import { invalidInput } from '../core/errors.js';
import { checkBoolean, checkNumber, checkOptionNames, invalidOption } from '../core/options.js';
import { describeSize, readImageInput } from '../denoise/image/check-image.js';
import { planesOf } from '../denoise/image/stack.js';
import type { DenoiseImageResult, Image, ImageInput } from '../denoise/image/types.js';
import { bandOf } from './change.js';
import { displayable, type Picture } from './figure.js';
import { drawPanels, type Panel, WHITE } from './panels.js';

/** The options of `plotBeforeAfter`. */
export interface BeforeAfterOptions {
  /** The part to show, in pixels from the top left. The default is the whole image. */
  region?: { left: number; top: number; width: number; height: number };
  /**
   * The longest side of each panel, in pixels, which is met by shrinking or enlarging in whole
   * steps. The default is 800.
   */
  size?: number;
  /** The plane of a stack to show, counted from 0. The default is the middle one. */
  plane?: number;
  /** The band to show, counted from 0. The default is the first. */
  band?: number;
  /** Whether a third panel shows before minus after, with 0 as mid grey. The default is true. */
  residual?: boolean;
  /**
   * The residual that shows as white, and whose negative shows as black. The default is the 99.5th
   * percentile of the changes that are drawn.
   */
  residualLimit?: number;
}

/** What `plotBeforeAfter` gives. */
export interface BeforeAfterPicture extends Picture {
  /** The limit that was given or chosen. Pass it on to draw another residual on the same scale. */
  residualLimit: number;
}

type Region = NonNullable<BeforeAfterOptions['region']>;

const DEFAULT_SIZE = 800;
const GAP = 8;

function readRegion(region: Region | undefined, image: Image): Region {
  if (region === undefined) return { left: 0, top: 0, width: image.width, height: image.height };
  const names = ['left', 'top', 'width', 'height'] as const;
  checkOptionNames('region', region, names);
  const missing = names.find((name) => region[name] === undefined);
  if (missing) throw invalidOption(`region.${missing}`, 'a whole number', undefined);
  checkNumber('region.left', region.left, { min: 0, max: image.width - 1, whole: true });
  checkNumber('region.top', region.top, { min: 0, max: image.height - 1, whole: true });
  checkNumber('region.width', region.width, {
    min: 1,
    max: image.width - region.left,
    whole: true,
  });
  checkNumber('region.height', region.height, {
    min: 1,
    max: image.height - region.top,
    whole: true,
  });
  return region;
}

/** The plane to show, and of a multi-band image only the chosen band. */
function shownPart(image: Image, { plane, band = 0 }: BeforeAfterOptions): Image {
  const { depth = 1, volumes = 1, channels } = image;
  checkNumber('plane', plane, { min: 0, max: depth - 1, whole: true });
  checkNumber('band', band, { min: 0, max: image.bands ? channels - 1 : 0, whole: true });
  const middle = (volumes >> 1) * (depth / volumes) + ((depth / volumes) >> 1);
  const { image: flat } = planesOf(image, 1)[plane ?? middle];
  return image.bands ? bandOf(flat, band) : flat;
}

/** Each pixel is shown `zoom` times as wide. */
function sideBySide(panels: Panel[], zoom: number): Panel {
  const [{ channels, width: columns, height: rows }] = panels;
  const [step, height] = [columns * zoom + GAP, rows * zoom];
  const width = panels.length * step - GAP;
  const data = new Uint8ClampedArray(width * height * channels).fill(WHITE);
  panels.forEach((panel, place) => {
    for (let y = 0; y < height; y++) {
      let at = (y * width + place * step) * channels;
      for (let x = 0; x < columns * zoom; x++) {
        const from = (Math.floor(y / zoom) * columns + Math.floor(x / zoom)) * channels;
        for (let channel = 0; channel < channels; channel++)
          data[at++] = panel.data[from + channel];
      }
    }
  });
  return { data, width, height, channels };
}

/**
 * Draws an image, what `denoiseImage` made of it, and what was removed, side by side.
 *
 * An 8-bit image shows as it is. Any other is stretched between the 0.5th and 99.5th percentiles of
 * `before`, in both panels. Colour profiles are not applied. Shrinking averages pixels, and leaves
 * out NaN and `nodata`.
 */
export async function plotBeforeAfter(
  before: ImageInput,
  after: ImageInput | DenoiseImageResult,
  options: BeforeAfterOptions = {},
): Promise<BeforeAfterPicture> {
  checkOptionNames('plotBeforeAfter', options, [
    'region',
    'size',
    'plane',
    'band',
    'residual',
    'residualLimit',
  ]);
  const hasResidual = checkBoolean('residual', options.residual, true);
  const limit = checkNumber('residualLimit', options.residualLimit, { min: 0 });
  const size =
    checkNumber('size', options.size, { min: 1, max: 8192, whole: true }) ?? DEFAULT_SIZE;
  const images = [
    await readImageInput(before),
    await readImageInput((after as DenoiseImageResult)?.image ?? after),
  ];
  const shapes = images.map((image) => `${describeSize(image)} × ${image.channels}`);
  if (shapes[0] !== shapes[1]) {
    throw invalidInput(
      `before is ${shapes[0]} (width, height, channels), but after is ${shapes[1]}. Pass an image and its own result.`,
    );
  }
  const [first, second] = images.map((image) => shownPart(image, options));
  const region = readRegion(options.region, first);
  const side = Math.max(region.width, region.height);
  const drawn = drawPanels(first, second, { ...region, shrink: Math.ceil(side / size) }, limit);
  const panels = [drawn.before, drawn.after, ...(hasResidual ? [drawn.residual] : [])];
  const { data, width, height, channels } = sideBySide(
    panels,
    Math.max(1, Math.floor(size / side)),
  );
  const png = encode({ data, width, height, channels });
  return displayable({ png, width, height, residualLimit: drawn.residualLimit });
}
