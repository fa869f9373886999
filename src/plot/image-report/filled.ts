// The page that --report writes for fill.
import { formatCount } from '../../core/display.js';
import { describeSize } from '../../denoise/image/check-image.js';
import type { Bounds } from '../../denoise/image/mask.js';
import { planesOf } from '../../denoise/image/stack.js';
import type { Image } from '../../denoise/image/types.js';
import { bandOf, type Comparison, indexOfGreatest, squaresOf } from '../change.js';
import { facts, heading, page, paragraph, pictureRow } from '../html.js';
import { drawPanels, WHITE } from '../panels.js';
import type { DenoisedImage } from './index.js';
import { encode, QUALITY, SIDE } from './pictures.js';

/** A longer batch has pictures only of its first images. */
const MOST_PICTURED = 24;

/** White where a pixel changed. */
function changesOf({ before, after }: Comparison): Image<Uint8Array> {
  const { width, height, channels } = before;
  const data = new Uint8Array(width * height);
  for (let at = 0; at < before.data.length; at++)
    if (!Object.is(before.data[at], after.data[at])) data[Math.floor(at / channels)] = WHITE;
  return { data, width, height, channels: 1 };
}

function countIn({ data, width }: Image, region: Bounds): number {
  let count = 0;
  for (let row = region.top; row < region.top + region.height; row++)
    for (let column = region.left; column < region.left + region.width; column++)
      if (data[row * width + column]) count++;
  return count;
}

const allOf = ({ width, height }: Image): Bounds => ({ top: 0, left: 0, width, height });

/** The plane, and its band, in which most was filled. */
function fullestSlice({ before, after }: Comparison): Comparison & { name: string } {
  const afters = planesOf(after, 1);
  let fullest = { before, after, name: '', count: -1 };
  for (const [plane, { image }] of planesOf(before, 1).entries()) {
    for (let band = 0; band < (before.bands ? before.channels : 1); band++) {
      const [from, to] = [image, afters[plane].image].map((own) =>
        own.bands ? bandOf(own, band) : own,
      );
      const count = countIn(changesOf({ before: from, after: to }), allOf(from));
      const name = [before.bands && `band ${band}`, afters.length > 1 && `plane ${plane}`]
        .filter(Boolean)
        .join(' of ');
      if (count > fullest.count) fullest = { before: from, after: to, name, count };
    }
  }
  return fullest;
}

async function row(
  slice: Comparison,
  changes: Image,
  region: Bounds,
  caption: string,
): Promise<string> {
  const view = { ...region, shrink: Math.ceil(Math.max(region.width, region.height) / SIDE) };
  // The result sets the range of greys, since what the holes held may be anything.
  const { before: after, after: before } = drawPanels(slice.after, slice.before, view);
  const pictures = await Promise.all([
    encode('Before', before, QUALITY.picture),
    encode('After', after, QUALITY.picture),
    encode('What changed, in white', drawPanels(changes, changes, view).before),
  ]);
  return pictureRow(
    pictures,
    before.width * Math.floor(SIDE / Math.max(before.width, before.height)),
    caption,
  );
}

async function picturesOf(image: DenoisedImage): Promise<string[]> {
  const slice = fullestSlice(image);
  const changes = changesOf(slice);
  const subject = slice.name || (image.result.tiled ? 'the middle block' : 'the image');
  const whole = await row(slice, changes, allOf(changes), `All of ${subject}.`);
  const squares = squaresOf(changes, SIDE);
  if (squares.length === 1) return [whole];
  const region = squares[indexOfGreatest(squares.map((square) => countIn(changes, square)))];
  const caption = `Where most of ${subject} was filled, from its column ${region.left} and row ${region.top}, at 100%.`;
  return [whole, await row(slice, changes, region, caption)];
}

/** Takes a batch's images as they are finished, in any order, and holds none of their pixels. */
export class FillReport {
  private readonly sections: string[][] = [];

  constructor(private readonly count: number) {}

  get hasImages(): boolean {
    return this.sections.length > 0;
  }

  async add(at: number, image: DenoisedImage): Promise<void> {
    const { name, method, result } = image;
    const fields = {
      size: describeSize(result),
      method,
      filled: formatCount(result.filled ?? 0, 'pixel'),
    };
    const { backend, warnings } = result;
    const pictures = at < MOST_PICTURED ? await picturesOf(image) : [];
    this.sections[at] = [heading(name), facts(fields, { backend, warnings }), ...pictures];
  }

  html(): string {
    const notes =
      this.count > MOST_PICTURED
        ? [paragraph(`Only the first ${MOST_PICTURED} images have pictures.`)]
        : [];
    return page(this.count === 1 ? 'Filled image' : 'Filled images', [
      ...notes,
      ...this.sections.flat(),
    ]);
  }
}
