// The page that --report writes for images.
import { formatCount, formatNumber } from '../../core/display.js';
import { describeSize } from '../../denoise/image/check-image.js';
import type { ImageOutcome } from '../../denoise/image/conclude.js';
import type { ImageHeader } from '../../denoise/image/types.js';
import { type Comparison, measureChange } from '../change.js';
import { facts, figure, heading, page, paragraph, table, WIDTH } from '../html.js';
import { planePictures } from './pictures.js';
import { bandSlices, chartSlices, planeSlices } from './slices.js';
import { type Wording, WORDINGS } from './wording.js';

export interface DenoisedImage extends Comparison {
  name: string;
  method: string;
  /** With `tiled`, its size is the file's, and the pixels are those of the middle block. */
  result: ImageOutcome & ImageHeader & { stack?: 'volume' | 'planes'; tiled?: true };
}

/** What is kept of an image once its pixels are gone. */
interface Section {
  name: string;
  noise: number;
  change: number;
  /** The change divided by the noise, which is comparable between images of any units. */
  ratio: number;
  facts: string;
  figures?: string[];
}

/** A longer batch has pictures only of the images that changed most. */
const MOST_PICTURED = 24;
/** A longer batch has compact pictures. */
const MOST_EXACT = 3;
const MANNERS = { volume: ', as a volume', planes: ', plane by plane' };

function imageFacts(
  { before, method, result }: DenoisedImage,
  change: number,
  { gaps }: Wording,
): string {
  const { stack, tiled, channels, backend, warnings } = result;
  const gap = gaps[method];
  const fields = {
    size: `${describeSize(result)}, ${formatCount(channels, before.bands ? 'band' : 'channel')}`,
    method: method + (stack ? MANNERS[stack] : tiled ? ', block by block' : ''),
    noise: result.noise,
    [tiled ? 'change in the middle block' : 'change']: Number.isNaN(change) ? undefined : change,
    lambda: result.lambdas.map((lambda) => formatNumber(lambda)).join(', '),
    ...(gap && { [gap]: result.gap }),
  };
  return facts(fields, gap ? result : { backend, warnings });
}

/** Narrows a stack to its most changed plane, and that to its most changed band, with a chart of each choice. */
async function imageFigures(image: DenoisedImage, isCompact: boolean): Promise<string[]> {
  const charts: string[] = [];
  const places = image.result.tiled ? ['the middle block'] : [];
  let shown: Comparison = image;
  for (const slice of image.before.bands ? [planeSlices, bandSlices] : [planeSlices]) {
    const slices = slice(shown);
    const { draw, most } =
      slices.count > 1 ? await chartSlices(slices, image.result.noise) : { most: 0 };
    shown = slices.at(most);
    if (!draw) continue;
    const within = places.length > 0 ? ` of ${places.join(' of ')}` : '';
    const caption = `Noise and change by ${slices.noun}${within}. The noise is estimated for this chart, from each input ${slices.noun} alone, in which fine structure can pass for noise. The ring marks ${slices.noun} ${most}, which changed most.`;
    charts.push(await figure(draw, caption, WIDTH));
    places.unshift(`${slices.noun} ${most}`);
  }
  const subject = places.join(' of ') || 'the image';
  return [...charts, ...(await planePictures(shown, subject, isCompact))];
}

/** Takes a batch's images as they are finished, in any order, and holds none of their pixels. */
export class ImageReport {
  private readonly sections: Section[] = [];
  private pictured: Section[] = [];
  private readonly wording: Wording;

  /** `verb` names the command, which selects the wording. */
  constructor(
    private readonly count: number,
    verb = 'denoise',
  ) {
    this.wording = WORDINGS[verb];
  }

  get hasImages(): boolean {
    return this.sections.length > 0;
  }

  async add(at: number, image: DenoisedImage): Promise<void> {
    const [{ name }, { noise }, change] = [image, image.result, measureChange(image)];
    const ratio = change / noise || 0;
    const section: Section = {
      name,
      noise,
      change,
      ratio,
      facts: imageFacts(image, change, this.wording),
    };
    this.sections[at] = section;
    this.pictured = [...this.pictured, section].sort(
      (left, right) => right.ratio - left.ratio || 0,
    );
    delete this.pictured.splice(MOST_PICTURED)[0]?.figures;
    if (!this.pictured.includes(section)) return;
    section.figures = await imageFigures(image, this.count > MOST_EXACT);
  }

  html(): string {
    const sections = this.sections.filter(Boolean);
    const parts = sections.flatMap((section) => [
      heading(section.name),
      section.facts,
      ...((this.pictured.includes(section) && section.figures) || []),
    ]);
    const { title, guide } = this.wording;
    if (this.count === 1) return page(title, [paragraph(guide), ...parts]);
    const notes = [
      guide,
      this.count > MOST_EXACT && 'Pictures are JPEGs, to keep the page small.',
      sections.length > MOST_PICTURED &&
        `Only the first ${MOST_PICTURED} images of this table have any.`,
    ];
    const summary = table(
      sections.sort((left, right) => right.ratio - left.ratio || 0),
      {
        image: ({ name }) => name,
        noise: ({ noise }) => noise,
        change: ({ change }) => change,
        'change / noise': ({ ratio }) => ratio,
      },
    );
    return page(`${title}s`, [paragraph(notes.filter(Boolean).join(' ')), summary, ...parts]);
  }
}
