// A plane's pictures in a report: whole, and close up where it changed most.
import sharp from 'sharp';
import { formatNumber } from '../../core/display.js';
import type { Bounds } from '../../denoise/image/mask.js';
import { type Comparison, mostChangedRegion } from '../change.js';
import { PAPER } from '../colours.js';
import { type LabelledPicture, pictureRow } from '../html.js';
import { drawPanels, type Panel } from '../panels.js';

/** Three panels of this side fill the page's column. */
export const SIDE = 316;
/** JPEG qualities. The residual is amplified noise, which compresses badly but hides any loss. */
export const QUALITY = { picture: 85, residual: 55 };

/** Encodes a panel as a JPEG of that `quality`, or as a PNG if none is given. */
export async function encode(
  label: string,
  panel: Panel,
  quality?: number,
): Promise<LabelledPicture> {
  const { data, width, height } = panel;
  const channels = panel.channels as 1 | 2 | 3 | 4;
  const picture = sharp(data, { raw: { width, height, channels } })
    .flatten({ background: PAPER })
    .toColourspace(channels < 3 ? 'b-w' : 'srgb');
  // Chroma subsampling would remove the colour noise that the picture should show.
  const file = quality
    ? picture.jpeg({ quality, chromaSubsampling: '4:4:4' })
    : picture.png({ adaptiveFiltering: true });
  return { label, format: quality ? 'jpeg' : 'png', bytes: await file.toBuffer() };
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
  const quality = shrink > 1 || isCompact ? QUALITY : undefined;
  const limit = formatNumber(residualLimit, 2);
  const removed = residualLimit > 0 ? `Removed, from −${limit} to +${limit}` : 'Removed: nothing';
  const pictures = await Promise.all([
    encode('Before', before, quality?.picture),
    encode('After', after, quality?.picture),
    encode(removed, residual, quality?.residual),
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
  const whole = await row(
    plane,
    { left: 0, top: 0, width, height },
    `All of ${subject}`,
    isCompact,
  );
  if (Math.max(width, height) <= SIDE) return [whole];
  // Shrinking the whole plane averages its noise away, so a close-up follows it.
  const region = mostChangedRegion(plane, isCompact ? SIDE / 2 : SIDE);
  const place = `Where ${subject} changed most, from its column ${region.left} and row ${region.top}`;
  return [whole, await row(plane, region, place, isCompact)];
}
