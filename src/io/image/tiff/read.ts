import { copyChannels } from '../../../denoise/image/bands.js';
import type { NumericArray } from '../../../core/vector.js';
import type { TiffRecord } from '../../../denoise/image/metadata.js';
import type { Image, ImageHeader } from '../../../denoise/image/types.js';
import { type ByteSource, invalidFile } from '../../files.js';
import { isTransposing } from '../exif.js';
import { uprightMetadata, uprightPixels } from '../orientation.js';
import { SAMPLE_ARRAYS } from '../samples.js';
import { damaged, definedOnly, type ImageSource } from '../source.js';
import { checkPage } from './check.js';
import { type Colour, colourOf } from './colour.js';
import { fieldOf, numberOf } from './fields.js';
import { withBandsLast } from './last-axis.js';
import { readPages } from './pages.js';
import { becomesSrgb, shapeOf, sortFields, UNDESCRIBED } from './record.js';
import { PageRows } from './rows.js';
import { describesPages, findSeries, type Series } from './series.js';
import { GEO_TAGS, TAG } from './tags.js';
import { readEach } from './together.js';

const kindOf = ({ channels, depth, minIsWhite, bands }: Colour): string =>
  `${channels} ${bands ? 'bands' : 'channels'} of ${depth}${minIsWhite ? ', white at 0' : ''}`;

function checkAlike(path: string, { mask, pages }: Series, colours: Colour[]): void {
  const kinds = [...new Set(colours.map(kindOf))];
  if (kinds.length > 1) {
    throw invalidFile(
      path,
      `has pages of different kinds (${kinds[0]}; ${kinds[1]}). Save each as a file of its own.`,
    );
  }
  const [{ depth, channels, bands }] = colours;
  if (mask && (pages.length > 1 || depth !== 'uchar' || (channels % 2 === 0 && !bands))) {
    throw invalidFile(
      path,
      'has a page that masks its pixels, which only 8-bit images can keep. Save it with a nodata value instead.',
    );
  }
}

/** The channels of a plane: a page's own, a page for each, or with the mask as alpha. */
function channelsOf(
  series: Series,
  { channels, bands, alphaBand }: Colour,
): Pick<ImageHeader, 'channels' | 'bands' | 'alphaBand'> {
  if (series.channels > 1) return { channels: series.channels * channels, bands: true };
  if (!series.mask) return { channels, bands, alphaBand };
  return { channels: channels + 1, bands, alphaBand: (bands && channels) || undefined };
}

function describe(
  path: string,
  series: Series,
  colour: Colour,
): Pick<ImageSource, 'header' | 'warnings'> {
  const { pages, mask, places, spansFiles } = series;
  const [first] = pages;
  const keepsDescription = series.keepsDescription && colour.isAsStored && !mask;
  const { common, fields, lost } = sortFields(series, keepsDescription);
  const profile = becomesSrgb(first) ? undefined : fieldOf(first.fields, TAG.profile)?.bytes;
  const header: ImageHeader = {
    width: first.width,
    height: first.height,
    ...channelsOf(series, colour),
    ...series.stack,
    nodata: colour.nodata,
    profile,
  };

  const isDescribed = keepsDescription || !pages.some((page) => page.fields.some(describesPages));
  const tiff: TiffRecord = {
    shape: shapeOf(header, colour.depth) + (isDescribed ? '' : UNDESCRIBED),
    isRgb: colour.isRgb,
    samples: header.channels / series.channels,
    planar: first.planar && colour.channels === first.samples,
    pages: places.map(({ plane, channel }, at) => ({
      plane,
      channel: channel * colour.channels,
      fields: fields[at].filter(
        (field) => field.tag !== TAG.orientation || numberOf([field], field.tag) !== 1,
      ),
    })),
  };
  const isUsual =
    !header.bands && !tiff.planar && tiff.pages.every((page) => page.fields.length === 0);
  const { white, minIsWhite, colorMap } = colour;
  header.metadata = definedOnly({
    ...common,
    white,
    minIsWhite,
    colorMap,
    tiff: isUsual ? undefined : tiff,
  });

  const notes = [
    ...series.notes,
    colour.note,
    mask && 'has a page that masks its pixels, which became alpha.',
    lost.length > 0 &&
      `has private tags that cannot be moved, and were left out: ${lost.join(', ')}.`,
    spansFiles &&
      "is one of a set of OME files. Its description names the others, so keep each file's name.",
  ];
  return {
    header: definedOnly(header) as ImageHeader,
    warnings: notes.filter(Boolean).map((note) => `${path} ${note}`),
  };
}

/**
 * The orientation to apply. GIS programs ignore it, and a map's coordinates would not turn with its
 * pixels.
 */
function orientationOf({ metadata }: ImageHeader): number | undefined {
  const fields = metadata?.tiff?.pages[0].fields ?? [];
  const orientation = numberOf(fields, TAG.orientation) ?? 1;
  const isMap = fields.some(({ tag }) => GEO_TAGS.includes(tag));
  return orientation < 2 || orientation > 8 || isMap ? undefined : orientation;
}

function turnUpright(image: Image, source: ImageSource, warnings: string[]): Image {
  const { metadata = {}, spacing } = image;
  const [{ tiff }, orientation] = [metadata, orientationOf(image)];
  if (!tiff || !orientation) return image;
  const upright = { ...image, data: uprightPixels(image, orientation) };
  const isTurned = isTransposing(orientation);
  if (isTurned) {
    [upright.width, upright.height] = [image.height, image.width];
    if (spacing) upright.spacing = [spacing[0], spacing[2], spacing[1]];
  }
  const isStale = isTurned && tiff.pages[0].fields.some(describesPages);
  if (isStale)
    warnings.push('The image was turned upright, so the description of its axes was left out.');
  const pages = tiff.pages.map((page) => ({
    ...page,
    fields: page.fields.filter(({ tag }) => tag !== TAG.orientation),
  }));
  const shape = shapeOf(upright, source.depth) + (isStale ? UNDESCRIBED : '');
  return {
    ...upright,
    metadata: uprightMetadata({ ...metadata, tiff: { ...tiff, shape, pages } }, orientation),
  };
}

export async function openTiff(
  path: string,
  bytes: ByteSource,
  bands: boolean,
): Promise<ImageSource> {
  const refuse = (cause: unknown): never => {
    throw damaged(path, cause);
  };
  const series = await (async () => findSeries(path, readPages(bytes), bytes.size))().catch(refuse);
  const pages = series.mask ? [...series.pages, series.mask] : series.pages;
  for (const page of pages) checkPage(path, page, bytes.size);
  const colours = pages.map((page) => colourOf(page, series.isMeasured, bands));
  checkAlike(path, series, colours.slice(0, series.pages.length));
  const [{ depth, channels: pageChannels }] = colours;
  const { header, warnings } = describe(path, series, colours[0]);
  const { width, height, channels, depth: planes = 1 } = header;
  const places = [...series.places, { plane: 0, channel: 1 }];
  const convert = (index: number, samples: NumericArray): NumericArray =>
    colours[index].convert?.(samples) ?? samples;

  /** Builds the image's rows from the same rows of each page. */
  const assemble = async (
    parts: AsyncIterable<NumericArray>,
    rows: number,
  ): Promise<NumericArray> => {
    const length = rows * width * channels;
    let [index, data]: [number, NumericArray?] = [0];
    for await (const samples of parts) {
      if (pages.length === 1) return convert(0, samples);
      data ??= new SAMPLE_ARRAYS[depth](planes * length);
      const [{ plane, channel }, own] = [places[index], colours[index].channels];
      copyChannels(
        { data: convert(index++, samples), channels: own, first: 0 },
        {
          data: data.subarray(plane * length, (plane + 1) * length),
          channels,
          first: channel * pageChannels,
        },
        own,
      );
    }
    return data as NumericArray;
  };
  let readers: PageRows[] | undefined;
  async function* rowsOfEach(first: number, count: number): AsyncGenerator<NumericArray> {
    readers ??= pages.map((page) => new PageRows(path, bytes, page));
    for (const reader of readers) yield await reader.read(first, count);
  }
  const readRows = (first: number, count: number): Promise<NumericArray> =>
    assemble(rowsOfEach(first, count), count).catch(refuse);
  const source: ImageSource = {
    header,
    depth,
    isTurned: orientationOf(header) !== undefined,
    warnings,
    async read() {
      const data = await assemble(readEach(path, bytes, pages), height).catch(refuse);
      return turnUpright({ data, ...header }, source, warnings);
    },
    readRows: planes === 1 ? readRows : undefined,
  };
  return source.isTurned ? source : withBandsLast(path, source, pages[0]);
}
