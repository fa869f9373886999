// The real ImageJ opens what we write. Debian 12's is 1.53t, which ignores a predictor beside Deflate.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { readImage, writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { findImageJ } from '../support/machine.js';

const file = temporaryFolder();
const { uniform } = seededRandom(1);

function noise(Samples, header) {
  const { width = 7, height = 5, channels = 1, depth = 1 } = header;
  const data = Samples.from(
    { length: width * height * channels * depth },
    () => 1e5 * uniform() - 3e4,
  );
  return { data, width, height, channels, ...header };
}

const CASES = Object.entries({
  '8-bit grey': noise(Uint8Array, {}),
  '16-bit grey': noise(Uint16Array, {}),
  'signed 16-bit grey': noise(Int16Array, {}),
  '32-bit grey': noise(Int32Array, {}),
  floats: noise(Float32Array, {}),
  '8-bit RGB': noise(Uint8Array, { channels: 3 }),
  '16-bit RGB': noise(Uint16Array, { channels: 3 }),
  '16-bit RGB in two strips': noise(Uint16Array, { channels: 3, width: 220, height: 220 }),
  '16-bit RGBA': noise(Uint16Array, { channels: 4 }),
  '16-bit RGB in planes': await readImage(
    new URL('../fixtures/images/lab/tiled-planes.tif', import.meta.url),
  ),
  'four 16-bit bands': noise(Uint16Array, { channels: 4, bands: true }),
  'three 8-bit bands': noise(Uint8Array, { channels: 3, bands: true }),
  'three 16-bit bands': noise(Uint16Array, { channels: 3, bands: true }),
  'pages of 8 bits': noise(Uint8Array, { depth: 3, axis: 'page' }),
  'pages of 16 bits': noise(Uint16Array, { depth: 3, axis: 'page' }),
  'pages of 8-bit RGB': noise(Uint8Array, { depth: 3, axis: 'page', channels: 3 }),
  'pages of 16-bit RGB': noise(Uint16Array, { depth: 3, axis: 'page', channels: 3 }),
  'a volume of 16-bit RGB': noise(Uint16Array, { depth: 3, channels: 3 }),
  'a signed volume': noise(Int16Array, { depth: 3 }),
  'a hyperstack': noise(Uint16Array, { depth: 4, volumes: 2, channels: 2, bands: true }),
}).map(([name, image], index) => ({ name, image, index }));

let shown: number[][];
beforeAll(async () => {
  const paths = CASES.map(({ index }) => file(`${index}.tif`));
  for (const { image, index } of CASES) await writeImage(paths[index], image);
  const program = fileURLToPath(new URL('../support/ReadInImageJ.java', import.meta.url));
  const flags = ['-Djava.awt.headless=true', '-XX:TieredStopAtLevel=1', '-cp', findImageJ()];
  shown = execFileSync('java', [...flags, program, ...paths], {
    encoding: 'utf8',
    maxBuffer: 2 ** 24,
  })
    .split('\n')
    .filter((line) => line.startsWith('values'))
    .map((line) => line.split(' ').slice(1).map(Number));
});

test.each(CASES)('ImageJ shows $name', ({ image: { data, width, height, channels }, index }) => {
  const pixels = width * height;
  const expected = Float64Array.from(data, (_, at) => {
    const [slice, pixel] = [Math.floor(at / pixels), at % pixels];
    return data[(Math.floor(slice / channels) * pixels + pixel) * channels + (slice % channels)];
  });
  expect(Float64Array.from(shown[index])).toEqual(expected);
});
