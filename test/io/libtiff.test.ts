// libtiff's own tiffcp compresses known samples in every way that it can, and we must find them again.
import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { withImageFile } from '../../src/io/image/read.js';
import { packTiff } from '../../src/io/image/tiff/container.js';
import { long, shorts } from '../../src/io/image/tiff/fields.js';
import { TAG } from '../../src/io/image/tiff/tags.js';
import { readImage, writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';

const file = temporaryFolder();
const [WIDTH, HEIGHT] = [21, 83];
const TYPES = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
];
const isFloat = (Samples) => Samples.name.startsWith('Float');
const bytesOf = ({ buffer }) => new Uint8Array(buffer);

/** Sixteen rows each of noise, a constant, both with holes, and one hole. A hole is NaN, or transparent. */
function patchwork(Samples, channels, depth) {
  const { uniform } = seededRandom(channels);
  const hasAlpha = Samples === Uint8Array && channels % 2 === 0;
  const data = new Samples(WIDTH * HEIGHT * depth * channels);
  for (let pixel = 0; pixel < data.length / channels; pixel++) {
    const part = (Math.floor(pixel / WIDTH) % HEIGHT) >> 4;
    const isHole = part === 4 || (part > 1 && uniform() < 0.3);
    for (let channel = 0; channel < channels; channel++) {
      const value = part % 2 === 1 ? 10 + channel : 2 ** 32 * uniform() - 2 ** 31;
      const opaque = hasAlpha && channel === channels - 1 && part > 0 ? 255 : value;
      data[pixel * channels + channel] = isHole ? (isFloat(Samples) ? NaN : 0) : opaque;
    }
  }
  return data;
}

function uncompressed(data, channels, depth, isPlanar) {
  const each = (tag, value) => shorts(tag, ...new Array(channels).fill(value));
  const format = isFloat(data.constructor) ? 3 : data.constructor.name.startsWith('Int') ? 2 : 1;
  const fields = [
    ...[long(TAG.width, WIDTH), long(TAG.height, HEIGHT), long(TAG.stripRows, HEIGHT)],
    ...[each(TAG.bits, 8 * data.BYTES_PER_ELEMENT), each(TAG.sampleFormat, format)],
    ...[shorts(TAG.samples, channels), shorts(TAG.planar, isPlanar ? 2 : 1)],
    shorts(TAG.photometric, channels > 2 ? 2 : 1),
    ...(channels % 2 === 0 ? [shorts(TAG.extraSamples, 2)] : []),
  ];
  const length = data.length / depth;
  const pages = Array.from({ length: depth }, (_, page) => {
    const samples = data.slice(page * length, (page + 1) * length);
    const planes = Array.from({ length: channels }, (_, channel) =>
      samples.filter((_, at) => at % channels === channel),
    );
    return { fields, blocks: (isPlanar ? planes : [samples]).map(bytesOf) };
  });
  return file('plain.tif', Buffer.concat(packTiff(pages)));
}

function tiffcp(flags, input, output = file('copy.tif')) {
  execFileSync('tiffcp', [...flags.split(' '), input, output], { stdio: 'pipe' });
  return output;
}

const [STRIPS, TILES] = ['-r 16', '-t -w 16 -l 16'];
const LAYOUTS = [
  { flags: STRIPS, channels: 1 },
  { flags: TILES, channels: 3 },
  { flags: `${STRIPS} -f lsb2msb`, channels: 4, isPlanar: true },
  { flags: '-r 8 -8', channels: 2, depth: 2 },
  { flags: TILES, channels: 1, depth: 3 },
  { flags: STRIPS, channels: 3, depth: 2, isPlanar: true },
  { flags: `${STRIPS} -B`, channels: 4 },
];
const LERC = ['lerc', 'lerc:s1', 'lerc:s2'];
const CODECS = ['none', 'packbits', 'lzw', 'lzw:2', 'zip', 'zip:2', 'zstd', 'zstd:2', ...LERC];

async function expectSamples(codec, Samples, { flags, channels, depth = 1, isPlanar = false }) {
  const data = patchwork(Samples, channels, depth);
  const path = tiffcp(`-c ${codec} ${flags}`, uncompressed(data, channels, depth, isPlanar));
  expect((await readImage(path)).data, `${Samples.name} ${flags} ${channels}`).toEqual(data);
  if (depth > 1) return;
  const rows = await withImageFile(path, {}, (source) => source.readRows(20, 30));
  expect(rows).toEqual(data.subarray(20 * WIDTH * channels, 50 * WIDTH * channels));
}

// With swapped bytes, LERC takes some numbers for NaN, and libtiff itself loses them.
const isLossless = (codec, Samples, { flags }) =>
  !(codec.startsWith('lerc') && isFloat(Samples) && flags.includes('-B'));

// LERC works on numbers, so it meets every type. The others work on bytes, and share the types out.
test.each(CODECS)('%s gives back the samples', async (codec) => {
  for (const [index, Samples] of TYPES.entries()) {
    const turn = index + CODECS.indexOf(codec);
    if (codec !== 'lerc' && turn % 3 > 0) continue;
    const layout = LAYOUTS[turn % LAYOUTS.length];
    await expectSamples(codec, Samples, isLossless(codec, Samples, layout) ? layout : LAYOUTS[0]);
  }
});

test.each(['lzw:3', 'zip:3', 'zstd:3'])('%s gives back floats', async (codec) => {
  await expectSamples(codec, Float32Array, LAYOUTS[1]);
  await expectSamples(codec, Float64Array, LAYOUTS[5]);
});

describe.each([Uint8Array, Float32Array])("LERC's masks over a %o", (Samples) => {
  test.each([1, 2, 3, 4])('with %i channels', async (channels) => {
    for (const [index, flags] of [STRIPS, TILES].entries())
      await expectSamples(LERC[(index + channels) % 3], Samples, { flags, channels });
  });
});

test('8-bit tiles in planes', () =>
  expectSamples('lerc', Uint8Array, { flags: TILES, channels: 4, depth: 2, isPlanar: true }));

test.each([
  ['lerc:1000', Float32Array, 1],
  ['lerc:3', Uint16Array, 1],
  ['jpeg:r', Uint8Array, 3],
  ['jpeg', Uint8Array, 1],
  ['webp', Uint8Array, 3],
])('%s loses no more than it does in libtiff', async (codec, Samples, channels) => {
  const plain = uncompressed(patchwork(Samples, channels, 2), channels, 2, false);
  const lossy = tiffcp(`-c ${codec} ${STRIPS}`, plain);
  const decoded = await readImage(tiffcp('-c none', lossy, file('decoded.tif')));
  expect((await readImage(lossy)).data).toEqual(decoded.data);
});

test('libtiff reads our Deflate', async () => {
  const image = { data: patchwork(Int16Array, 3, 2), width: WIDTH, height: HEIGHT, channels: 3 };
  await writeImage(file('ours.tif'), { ...image, depth: 2, axis: 'page' });
  expect((await readImage(tiffcp('-c none', file('ours.tif')))).data).toEqual(image.data);
});
