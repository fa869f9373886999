// Which of a file's pages make its image, and how they are arranged.
import type { TiffField } from '../../../denoise/image/metadata.js';
import { invalidFile } from '../../files.js';
import { resolutionOf } from '../exif.js';
import { damaged } from '../source.js';
import { type Arrangement, arrange, type Axes, type Coordinates, regularAxes } from './axes.js';
import { isRaw } from './codecs.js';
import { countOf, fieldOf, textOf } from './fields.js';
import { imageJAxes, isImageJ } from './imagej.js';
import { isOme, omeAxes } from './ome.js';
import { type Page, rowBytes } from './pages.js';
import { parseShaped, shapedAxes } from './shaped.js';
import { TAG } from './tags.js';

export interface Series extends Arrangement {
  pages: Page[];
  /** GDAL's page of which pixels are valid. */
  mask?: Page;
  /** Whether ImageJ or OME describes it. */
  isMeasured: boolean;
  /** Whether the file's description still holds for exactly these pages, in this order. */
  keepsDescription: boolean;
  spansFiles: boolean;
  notes: string[];
}

export function describesPages(field: TiffField): boolean {
  if (field.tag !== TAG.description) return false;
  const description = textOf(field);
  return isImageJ(description) || isOme(description) || parseShaped(description) !== undefined;
}

const area = ({ width, height }: Page): number => width * height;

/** Not every program marks its previews, but they are small, and of the same proportions. */
function isPreviewOf(main: Page, page: Page): boolean {
  const scale = page.width / main.width;
  return page.isReduced || (scale <= 0.51 && Math.abs(page.height - scale * main.height) <= 2);
}

async function describedAxes(
  path: string,
  all: Page[],
  main: Page,
): Promise<(Axes & { spansFiles?: boolean; isMeasured?: boolean }) | undefined> {
  const descriptionsOf = ({ fields }: Page): string[] =>
    fields.filter(({ tag }) => tag === TAG.description).map(textOf);
  const descriptions = descriptionsOf(main);
  const ome = [...descriptions, ...descriptionsOf(all[0])].find(isOme);
  const axes = ome && (await omeAxes(ome, path, { pages: all.length, samples: main.samples }));
  if (axes) return { ...axes, isMeasured: true };

  const imageJ = descriptions.find(isImageJ);
  const planes = fieldOf(main.fields, TAG.metamorphPlanes);
  const regular = imageJ
    ? { ...imageJAxes(imageJ, resolutionOf(main.fields)), isMeasured: true }
    : planes
      ? regularAxes([['page', countOf(planes)]])
      : shapedAxes(descriptions[0], main);
  if (!regular || ome) return undefined;
  const own = new Map(
    all.filter((page) => area(page) === area(main) && !page.isMask).map((page, at) => [page, at]),
  );
  const locate = (index: number): Coordinates | undefined => {
    const at = index < all.length ? own.get(all[index]) : index - all.length + own.size;
    return at !== undefined && at < regular.count ? regular.locate(at) : undefined;
  };
  return { ...regular, count: regular.count + all.length - own.size, locate };
}

/**
 * ImageJ, MetaMorph and tifffile may write one directory, and the other planes straight after the
 * first. Where the page is not laid out so, its description was copied from some other file.
 */
function followingPages(path: string, first: Page, count: number, fileSize: number): Page[] {
  const { offsets, lengths, position } = first;
  const bytes = rowBytes(first) * first.height * (first.planar ? first.samples : 1);
  const end = offsets[0] + (count + 1) * bytes;
  const isUnbroken = offsets.every(
    (offset, at) => at === 0 || offset === offsets[at - 1] + lengths[at - 1],
  );
  if (!isRaw(first) || first.isTiled || !isUnbroken || (position > offsets[0] && position < end))
    return [];
  if (!(end <= fileSize)) {
    const held = Math.max(Math.floor((fileSize - offsets[0]) / bytes), 0) || 0;
    throw damaged(path, `its description promises ${count + 1} planes, but it holds ${held}`);
  }
  return Array.from({ length: count }, (_, index) => ({
    ...first,
    offsets: offsets.map((offset) => offset + (index + 1) * bytes),
    fields: first.fields.filter(({ tag }) => tag === TAG.colorMap || tag === TAG.greatestValue),
  }));
}

export async function findSeries(path: string, stored: Page[], fileSize: number): Promise<Series> {
  const pictures = stored.filter((page) => !page.isMask);
  const main = (pictures.length > 0 ? pictures : stored).reduce((best, page) =>
    (Number(best.isReduced) - Number(page.isReduced) || area(page) - area(best)) > 0 ? page : best,
  );
  const described = await describedAxes(path, stored, main);
  const isFull = (page: Page): boolean =>
    area(page) === area(main) && page.isReduced === main.isReduced;
  const isAlone = pictures.filter(isFull).length === 1;
  const missing = Math.max((described?.count ?? 0) - stored.length, 0);
  const all = [
    ...stored,
    ...(isAlone && missing ? followingPages(path, main, missing, fileSize) : []),
  ];

  const isPart = (page: Page, index: number): boolean =>
    page === main ||
    (!page.isMask &&
      (isFull(page) || Boolean(described?.locate(index)) || !isPreviewOf(main, page)));
  const indices = [...all.keys()].filter((index) => isPart(all[index], index));
  const pages = indices.map((index) => all[index]);
  const odd = pages.find(({ width, height }) => width !== main.width || height !== main.height);
  if (odd) {
    throw invalidFile(
      path,
      `has pages of different sizes, ${main.width} × ${main.height} and ${odd.width} × ${odd.height}. Save each as a file of its own.`,
    );
  }
  const mask = all.find((page) => page !== main && page.isMask && area(page) === area(main));

  const notes: string[] = [];
  const previews = all.length - pages.length - Number(Boolean(mask));
  if (previews > 0 || fieldOf(main.fields, TAG.subdirectories))
    notes.push('has smaller pages, which were taken for previews and left out.');
  const coordinates = indices.map((index) => described?.locate(index));
  const isShort = described !== undefined && described.count > all.length;
  const isLocated = coordinates.every((place) => place !== undefined);
  const arranged =
    described && isLocated && !isShort
      ? arrange(coordinates, described, main.samples === 1)
      : undefined;
  if (isShort && pages.length > 1)
    throw damaged(
      path,
      `its description promises ${described.count} pages, but it holds ${all.length}`,
    );
  if (isShort)
    notes.push(`has one page, but a description of ${described.count}, which was left out.`);
  else if (described?.isMeasured && !arranged)
    notes.push(
      'has pages that do not fill the axes of its description, so each was taken as a plane.',
    );

  const plain = regularAxes([['page', pages.length]]);
  const inOrder = pages.map((_, index) => plain.locate(index) as Coordinates);
  const isRenumbered = indices.some((index, at) => index !== at);
  return {
    ...(arranged ?? (arrange(inOrder, plain, true) as Arrangement)),
    pages,
    mask,
    isMeasured: Boolean(described?.isMeasured),
    keepsDescription: !isShort && !(isRenumbered && described?.spansFiles !== undefined),
    spansFiles: Boolean(described?.spansFiles),
    notes,
  };
}
