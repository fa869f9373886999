import { readFileSync } from 'node:fs';
import { fromFile, writeArrayBuffer } from 'geotiff';
import { expect, test } from 'vitest';
import { fillImage } from '../../src/index.js';
import { fillFile, readImage, writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { largestDifference } from '../support/image-reference.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();

function draw(Type, height, width, valueAt) {
  const data = new Type(height * width).map((_, at) => valueAt(Math.floor(at / width), at % width));
  return { data, width, height, channels: 1 };
}

test('an elevation model keeps its place on the map, and loses its voids', async () => {
  const truth = draw(Float32Array, 12, 16, (y, x) => 500 + 3 * x - 2 * y);
  const place = {
    ModelPixelScale: [30, 30, 0],
    ModelTiepoint: [0, 0, 0, 440720, 3751320, 0],
    ProjectedCSTypeGeoKey: 32611,
  };
  const voids = truth.data.with(70, -9999).with(71, -9999).with(86, NaN);
  const input = file(
    'dem.tif',
    new Uint8Array(
      writeArrayBuffer(voids, { width: 16, height: 12, GDAL_NODATA: '-9999', ...place }),
    ),
  );
  const { stdout, stderr } = await fusefit`fill ${input} --report ${file('dem.html')}`;
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/dem-filled.tif: 16 × 12, 3 pixels filled/),
    '',
  ]);
  const tiff = await fromFile(file('dem-filled.tif'));
  const page = await tiff.getImage();
  expect([
    page.getOrigin(),
    page.getResolution(),
    page.getGeoKeys().ProjectedCSTypeGeoKey,
    page.getGDALNoData(),
  ]).toEqual([[440720, 3751320, 0], [30, -30, 0], 32611, -9999]);
  expect(largestDifference((await page.readRasters())[0], truth.data)).toBeLessThan(0.01);
  await tiff.close();
  expect(readFileSync(file('dem.html'), 'utf8')).toMatch(
    /Filled image.*3 pixels.*alt="What changed/s,
  );
});

test('a mask is a file, either way up', async () => {
  const truth = draw(Uint8Array, 10, 20, (y, x) => 5 * x + y);
  const marks = draw(Uint8Array, 10, 20, (_, x) => 255 * (x === 7));
  const [input, mask, output] = ['scan.png', 'marks.png', 'out.png'].map((name) => file(name));
  await writeImage(input, {
    ...truth,
    data: truth.data.map((value, at) => value | marks.data[at]),
  });
  await writeImage(mask, marks);
  expect(
    (await jsonOf(fusefit`fill ${input} --mask ${mask} --invert-mask -o ${output} --json`)).filled,
  ).toBe(10);
  expect((await readImage(output)).data).toEqual(truth.data);
  expect((await fusefit`fill ${input} --mask ${mask} -o ${output}`).stderr).toMatch(
    /95% of the pixels were filled.*--invert-mask/,
  );
  await writeImage(file('marks.jpg'), marks);
  expect(
    (await fusefit`fill ${input} --mask ${file('marks.jpg')} --invert-mask -o ${output}`).stderr,
  ).toMatch(/mask is a JPEG/);
});

test('a depth map in a PNG marks its holes with 0', async () => {
  const truth = draw(Uint16Array, 12, 12, (y) => (y < 6 ? 800 : 3000));
  await writeImage(file('depth.png'), {
    ...truth,
    data: truth.data.map((value, at) => value * (at % 12 < 4 || at % 12 > 7)),
  });
  expect((await fusefit`fill ${file('depth.png')} --nodata 0`).stderr).toBe('');
  expect(
    largestDifference((await readImage(file('depth-filled.png'))).data, truth.data),
  ).toBeLessThan(5);
});

test('a picture with no known pixel is refused, in memory and block by block', async () => {
  await writeImage(
    file('void.tif'),
    draw(Float32Array, 4, 4, () => NaN),
  );
  await expectRefusal(fusefit`fill ${file('void.tif')}`, /no known pixel/);
  await expectRefusal(fusefit`fill ${file('void.tif')} --tiled`, /no known pixel/);
});

test('blocks leave no seam, even in a void that is wider than a block and its margins', async () => {
  const truth = draw(
    Float32Array,
    48,
    1300,
    (y, x) => x / 4 + 5 * Math.sin(x / 9) * Math.cos(y / 11),
  );
  const mask = draw(
    Uint8Array,
    48,
    1300,
    (y, x) => !((x > 370 && x < 930) || Math.hypot(y - 24, x - 256) < 15),
  );
  await writeImage(file('wide.tif'), truth);
  const options = { mask, method: 'spline' };
  const result = await fillFile(file('wide.tif'), file('tiled.tif'), {
    ...options,
    tiled: true,
    blockSize: 256,
  });
  const [{ data }, whole] = [await readImage(file('tiled.tif')), await fillImage(truth, options)];
  expect([result.tiled, result.filled]).toEqual([true, whole.filled]);
  const along = (values, start, end) => values.subarray(24 * 1300 + start, 24 * 1300 + end);
  expect(largestDifference(along(data, 0, 370), along(whole.image.data, 0, 370))).toBeLessThan(
    0.01,
  );
  // Across the void it climbs 140, about evenly.
  const rises = along(data, 420, 880).map((value, at) => along(data, 421, 881)[at] - value);
  expect([Math.min(...rises), Math.max(...rises)]).toEqual([
    expect.closeTo(0.25, 0.5),
    expect.closeTo(0.25, 0.5),
  ]);
  expect(data.filter((_, at) => mask.data[at])).toEqual(
    truth.data.filter((_, at) => mask.data[at]),
  );
});
