// A plane's pictures in a report: whole, and close up where it changed most.
import sharp from 'sharp';
import { formatNumber } from '../../core/display.js';
import type { Bounds } from '../../denoise/image/mask.js';
import { type Comparison, mostChangedRegion } from '../change.js';
import { PAPER } from '../colours.js';
import { type LabelledPicture, pictureRow } from '../html.js';
import { drawPanels, type Panel } from '../panels.js';

/** Three panels of this side fill the page's column. */
const SIDE = 316;
/** Colour is not subsampled, which would remove the colour noise that is to be judged. */
const JPEG = { quality: 85, chromaSubsampling: '4:4:4' };

async function encode(label: string, panel: Panel, isExact: boolean): Promise<LabelledPicture> {
  const { data, width, height } = panel;
  const channels = panel.channels as 1 | 2 | 3 | 4;
  const picture = sharp(data, { raw: { width, height, channels } })
    .flatten({ background: PAPER })
    .toColourspace(channels < 3 ? 'b-w' : 'srgb');
  const file = isExact ? picture.png({ adaptiveFiltering: true }) : picture.jpeg(JPEG);
  return { label, format: isExact ? 'png' : 'jpeg', bytes: await file.toBuffer() };
}

async function row(
  plane: Comparison,
  region: Bounds,
  subject: string,
  isCompact: boolean,
): Promise<string> {
  const shrink = Math.ceil(Math.max(region.width, region.height) / SIDE);
  const { before, after, residual, residualLimit } = drawPanels(plane.before, plane.after, {
    ...region,
    shrink,
  });
  const zoom = Math.floor(SIDE / Math.max(before.width, before.height));
  const isExact = shrink === 1 && !isCompact;
  const limit = formatNumber(residualLimit, 2);
  const removed = residualLimit > 0 ? `Removed, from −${limit} to +${limit}` : 'Removed: nothing';
  const pictures = await Promise.all([
    encode('Before', before, isExact),
    encode('After', after, isExact),
    encode(removed, residual, isExact),
  ]);
  const scale = shrink > 1 ? `averaged over ${shrink} × ${shrink} pixels` : `at ${100 * zoom}%`;
  return pictureRow(pictures, zoom * before.width, `${subject}, ${scale}.`);
}

/** `isCompact` trades exact pixels, and three quarters of the close-up, for a smaller page. */
export async function planePictures(
  plane: Comparison,
  subject: string,
  isCompact: boolean,
): Promise<string[]> {
  const { width, height } = plane.before;
  const whole = await row(plane, { left: 0, top: 0, width, height }, subject, isCompact);
  if (Math.max(width, height) <= SIDE) return [whole];
  // Averaging shows structure in what was removed, but hides the noise.
  const region = mostChangedRegion(plane, isCompact ? SIDE / 2 : SIDE);
  const place = `Where it changed most, from column ${region.left} and row ${region.top}`;
  return [whole, await row(plane, region, place, isCompact)];
}
