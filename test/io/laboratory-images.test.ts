// Files that tifffile, NumPy and Pillow wrote: see ../fixtures/images/make.py.
import { readFileSync } from 'node:fs';
import { fromFile } from 'geotiff';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { readExif } from '../../src/io/image/exif.js';
import { denoiseFile, readImage, writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';

const file = temporaryFolder();
const fixture = (name) => new URL(`../fixtures/images/lab/${name}`, import.meta.url);

/** The fixture's array of this shape, with its axes taken in another order. */
function counted(shape, order = [...shape.keys()], step = 1) {
  const strides = shape.map((_, axis) => shape.slice(axis + 1).reduce((a, b) => a * b, 1));
  return order
    .reduce(
      (starts, axis) =>
        starts.flatMap((start) =>
          Array.from({ length: shape[axis] }, (_, at) => start + at * strides[axis]),
        ),
      [0],
    )
    .map((index) => step * index + 0);
}
const plane = (step = 1) => counted([3, 5], [0, 1], step);

/** What another library finds in the first page of the copy. */
async function tagsOfCopy(name, options = {}) {
  await writeImage(file('tags.tif'), await readImage(fixture(name)), options);
  const tiff = await fromFile(file('tags.tif'));
  tiff.parser.eager = true;
  const tags = (await tiff.getImage()).fileDirectory.toObject();
  const pages = await tiff.getImageCount();
  await tiff.close();
  return { ...tags, pages };
}

test.each([
  ['planes.tif', Uint16Array, counted([2, 3, 5], [1, 2, 0]), { channels: 2, bands: true }],
  ['tiled-planes.tif', Uint16Array, counted([3, 18, 20], [1, 2, 0]), { channels: 3 }],
  ['many-strips.tif', Int16Array, counted([300, 2], [0, 1], -3), { height: 300 }],
  ['zstd.tif', Float64Array, plane(0.1), {}],
  ['lerc.tif', Float32Array, plane(0.5), {}],
  [
    'lerc-masks.tif',
    Float32Array,
    counted([3, 5, 3]).map((index) => (index % 3 === 0 || index % 7 === 1 ? NaN : index)),
    { channels: 3 },
  ],
  ['pairs.tif', Uint8Array, counted([6, 5, 2]), { width: 5, height: 6, channels: 2, bands: true }],
  ['wide.tif', Float64Array, plane(2 ** 40), {}],
  ['packed10.tif', Uint16Array, plane(68), { metadata: { white: 1023 } }],
  ['packed12.tif', Uint16Array, plane(273), { metadata: { white: 4095 } }],
  ['packed14.tif', Uint16Array, plane(1092), { metadata: { white: 16383 } }],
  ['bands.tif', Uint8Array, counted([3, 5, 7]), { channels: 7, bands: true }],
  ['infrared.tif', Uint8Array, counted([3, 5, 4]), { channels: 4, bands: true }],
  ['infrared-alpha.tif', Uint8Array, counted([3, 5, 5]), { bands: true, alphaBand: 4 }],
  ['white.tif', Uint16Array, plane(1000), { metadata: { minIsWhite: true } }],
  ['bits.tif', Uint8Array, plane().map((index) => 255 * (index % 2)), {}],
  ['classes.tif', Uint8Array, [255, 0, 0, 255, 0, 255, 0, 0, 0, 0, 255, 255], { channels: 4 }],
  ['lookup.tif', Uint8Array, plane(), { channels: 1 }],
  [
    'turned.tif',
    Uint8Array,
    [3, 0, 4, 1, 5, 2],
    { width: 2, metadata: { resolution: { x: 300, y: 600 } } },
  ],
  ['preview-first.tif', Uint16Array, plane(), {}],
  ['preview-above.tif', Uint16Array, plane(), {}],
  ['map.tif', Float32Array, [1, 5, -9999, 2, 7, -9999], { nodata: -9999 }],
  ['movie.tif', Uint8Array, counted([5, 3, 5]), { depth: 5, axis: 'time' }],
  [
    'one-directory.tif',
    Uint16Array,
    counted([5, 3, 5]),
    { depth: 5, axis: 'z', spacing: [0.54, 0.108, 0.108].map((size) => expect.closeTo(size, 8)) },
  ],
  [
    'hyperstack.tif',
    Float32Array,
    counted([2, 3, 2, 3, 5], [0, 1, 3, 4, 2]),
    { depth: 6, volumes: 2, channels: 2, bands: true },
  ],
  [
    'channels-last.ome.tif',
    Int16Array,
    counted([2, 2, 3, 3, 5], [1, 2, 3, 4, 0]),
    {
      depth: 6,
      volumes: 2,
      channels: 2,
      spacing: [300, 100, 100].map((size) => expect.closeTo(size, 8)),
    },
  ],
  ['fortran.npy', Float32Array, counted([2, 3, 5]), { depth: 2, width: 5, axis: 'page' }],
  ['colour.npy', Uint8Array, counted([1, 2, 5, 3]), { height: 2, channels: 3 }],
])('%s is read as it is stored, and written so again', async (name, Samples, values, header) => {
  const image = await readImage(fixture(name));
  expect(image).toMatchObject({ data: Samples.from(values), ...header });
  expect(await writeImage(file(name), image)).toEqual({ warnings: [] });
  const copy = await readImage(file(name));
  const withoutRecord = ({ metadata, ...rest }) => ({ ...rest, ...metadata, tiff: undefined });
  expect(withoutRecord(copy)).toEqual(withoutRecord(image));
});

test('tiles of JPEG become RGB', async () => {
  const { data, ...size } = await readImage(fixture('jpeg.tif'));
  expect(size).toMatchObject({ width: 18, height: 20, channels: 3 });
  expect(Math.abs(data[0] - 200) + Math.abs(data[1] - 100) + Math.abs(data[2] - 50)).toBeLessThan(
    6,
  );
});

describe('another library finds', () => {
  const shorts = (...values) => Uint16Array.from(values);
  test.each([
    ['planes.tif', { PlanarConfiguration: 2, ExtraSamples: shorts(0) }],
    ['infrared-alpha.tif', { PhotometricInterpretation: 2, ExtraSamples: shorts(0, 2) }],
    ['white.tif', { PhotometricInterpretation: 0 }],
    [
      'lookup.tif',
      { PhotometricInterpretation: 3, ColorMap: expect.objectContaining({ 257: 100 }) },
    ],
    ['map.tif', { GDAL_NODATA: '-9999\0', GeoKeyDirectory: shorts(1, 1, 0, 1, 3072, 0, 1, 32633) }],
    [
      'one-directory.tif',
      {
        pages: 5,
        XResolution: Uint32Array.of(250, 27),
        ImageDescription: expect.stringMatching(/slices=5.*unit=um/s),
      },
    ],
    ['channels-last.ome.tif', { pages: 12, ImageDescription: expect.stringContaining('XYZTC') }],
  ])('the tags of %s in its copy', async (name, tags) => {
    expect(await tagsOfCopy(name)).toMatchObject(tags);
  });

  test('no shape that was copied from a larger image', async () => {
    expect(await tagsOfCopy('cropped.tif')).not.toHaveProperty('ImageDescription');
  });

  test("a big-endian file's note for ImageJ in the copy's byte order", async () => {
    const bytes = Buffer.from((await tagsOfCopy('hyperstack.tif')).Tag50839);
    expect(bytes.toString('latin1', 0, 8) + bytes.toString('utf16le', 12)).toBe('JIJIofnié');
  });

  test('axes and nodata, but no calibration or place, once metadata is stripped', async () => {
    const stack = await tagsOfCopy('one-directory.tif', { stripMetadata: true });
    expect(stack.ImageDescription).toMatch(/slices=5\nhyperstack=true\n\0$/);
    expect(stack.XResolution).toEqual(Uint32Array.of(1, 1));
    const map = await tagsOfCopy('map.tif', { stripMetadata: true });
    expect([map.GDAL_NODATA, map.GeoKeyDirectory]).toEqual(['-9999\0', undefined]);
  });
});

test.each([Uint16Array, Int32Array])(
  'a new stack of %o is written with its axes',
  async (Samples) => {
    const header = {
      width: 5,
      height: 3,
      depth: 6,
      volumes: 2,
      channels: 2,
      bands: true,
      spacing: [2, 0.25, 0.5],
    };
    const data = Samples.from(counted([180]));
    await writeImage(file('new.tif'), { data, ...header });
    expect(await readImage(file('new.tif'))).toMatchObject({ data, ...header, axis: 'z' });
  },
);

test('a stack that was cut down does not keep its old description', async () => {
  const stack = await readImage(fixture('one-directory.tif'));
  const { warnings } = await writeImage(file('cut.tif'), {
    ...stack,
    data: stack.data.subarray(30),
    depth: 3,
  });
  expect(warnings).toEqual([expect.stringMatching(/changed its shape/)]);
  expect(await readImage(file('cut.tif'))).toMatchObject({ depth: 3, spacing: stack.spacing });
});

describe("a camera's metadata", () => {
  test.each(['jpg', 'png', 'webp', 'avif', 'tif'])(
    'survives %s, upright, unless stripped',
    async (format) => {
      const path = file(`camera.${format}`);
      await denoiseFile(fixture('camera.jpg'), path, { lambda: 1 });
      const { width, metadata } = await readImage(path);
      expect([width, metadata.resolution]).toEqual([2, { x: 300, y: 600, unit: 'inch' }]);
      expect(metadata.xmp).toContain('<é tiff:Orientation="1"/>');
      const fields = new Map(readExif(metadata.exif).map((field) => [field.tag, field]));
      expect(Buffer.from(fields.get(271).bytes).toString()).toBe('Maker\0');
      const latitude = fields.get(34853).fields.find(({ tag }) => tag === 2).bytes;
      expect([...new Uint32Array(latitude.buffer)]).toEqual([48, 1, 51, 1, 55, 2]);
      expect((await sharp(readFileSync(path)).metadata()).orientation ?? 1).toBe(1);

      await denoiseFile(fixture('camera.jpg'), path, { lambda: 1, stripMetadata: true });
      expect((await readImage(path)).metadata).toBeUndefined();
    },
  );
});

describe('a format that holds less', () => {
  test.each([
    ['white.tif', 'png', plane(1000).map((value) => 65535 - value), /inverted to look the same/],
    ['packed12.tif', 'webp', plane(17).flatMap((value) => [value, value, value]), /0 to 4095/],
    ['lookup.tif', 'png', plane(), /PNG cannot hold the image's colour table/],
    ['map.tif', 'npy', [1, 5, -9999, 2, 7, -9999], /geo tags or nodata value/],
  ])('takes %s as %s with a warning', async (name, format, values, warning) => {
    const { warnings } = await writeImage(file(`less.${format}`), await readImage(fixture(name)));
    expect(warnings).toEqual([expect.stringMatching(warning)]);
    expect([...(await readImage(file(`less.${format}`))).data]).toEqual(values);
  });

  test.each([
    ['movie.tif', /5 planes, which PNG cannot hold/],
    ['infrared.tif', /4 bands, which PNG cannot hold/],
  ])('refuses %s', async (name, message) => {
    await expect(denoiseFile(fixture(name), file('never.png'))).rejects.toThrow(message);
  });
});

describe('is refused by name:', () => {
  /** The fixture, with the values of some of its first directory's fields replaced. */
  function altered(name, values) {
    const bytes = readFileSync(fixture(name));
    for (let entry = 0; entry < bytes.readUInt16LE(8); entry++) {
      const value = values[bytes.readUInt16LE(10 + 12 * entry)];
      if (value) bytes.writeUInt32LE(value, 18 + 12 * entry);
    }
    return file('altered.tif', bytes);
  }
  const shortened = (name, count) =>
    file(`short-${name}`, readFileSync(fixture(name)).subarray(0, -count));
  function looped() {
    const bytes = readFileSync(fixture('white.tif'));
    bytes.writeUInt32LE(8, 10 + 12 * bytes.readUInt16LE(8));
    return file('looped.tif', bytes);
  }

  test.each([
    ['complex samples', () => fixture('complex.tif'), /64-bit complex samples/],
    ['LZMA', () => fixture('lzma.tif'), /compressed with LZMA/],
    ['pages of two sizes', () => fixture('two-sizes.tif'), /different sizes, 5 × 3 and 2 × 4/],
    [
      'a stack that lacks planes',
      () => shortened('one-directory.tif', 40),
      /promises 5 planes, but it holds 3/,
    ],
    ['an array that lacks values', () => shortened('fortran.npy', 8), /28 values in place of 30/],
    [
      'too few strips',
      () => altered('white.tif', { 257: 4e9 }),
      /promises 5 × 4000000000 pixels in/,
    ],
    [
      'too short a strip',
      () => altered('white.tif', { 256: 1e5, 257: 1e5, 278: 1e5 }),
      /more than its blocks hold/,
    ],
    [
      'a description of more pages',
      () =>
        file(
          'more.tif',
          Buffer.from(
            readFileSync(fixture('movie.tif'), 'latin1').replace('images=5', 'images=9'),
            'latin1',
          ),
        ),
      /promises 9 pages, but it holds 5/,
    ],
    ['pages in a loop', looped, /form a loop/],
  ])('%s', async (_, path, message) => {
    await expect(denoiseFile(path(), file('never.tif'))).rejects.toMatchObject({
      code: 'INVALID_FILE',
      message: expect.stringMatching(message),
    });
  });
});
