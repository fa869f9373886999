// Pixels that must not be denoised, and a channel that must not be taken for a map of those.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { denoiseImage } from '../../src/index.js';
import { denoiseFile, readImage, writeImage } from '../../src/node.js';
import { expectRefusal, fusefit, jsonOf } from '../cli/command.js';
import { temporaryFolder } from '../support/folder.js';

const file = temporaryFolder();
const fixture = (name) => new URL(`../fixtures/images/lab/${name}`, import.meta.url);
const [SIDE, { normal, uniform }] = [24, seededRandom(1)];

describe('a nodata value that is not finite', () => {
  const noise = Float32Array.from({ length: SIDE ** 2 }, normal);
  const holed = (value) => ({
    data: noise.map((kept, pixel) => (pixel % 37 < 3 ? value : kept)),
    width: SIDE,
    height: SIDE,
    channels: 1,
  });
  /** The holes as they were, among the pixels that a mask gives. */
  async function expected(value) {
    const mask = Array.from(noise, (_, pixel) => pixel % 37 >= 3);
    const { image } = await denoiseImage(holed(0), { lambda: 1, mask });
    return image.data.map((kept, pixel) => (mask[pixel] ? kept : value));
  }
  /** With this text, of up to nine letters, as GDAL's tag. */
  async function tagged(value, text) {
    await writeImage(file('tag.tif'), { ...holed(1234.5), nodata: 123456789 });
    const [from, to] = [1234.5, value].map((sample) =>
      Buffer.from(Float32Array.of(sample).buffer).toString('latin1'),
    );
    const bytes = readFileSync(file('tag.tif'), 'latin1')
      .replaceAll(from, to)
      .replace('123456789', text.padEnd(9, '\0'));
    return file('tag.tif', Buffer.from(bytes, 'latin1'));
  }

  test.each([
    ['inf', Infinity],
    ['-inf', -Infinity],
    ['Infinity', Infinity],
    ['-1.#INF', -Infinity],
    ['nan', NaN],
    ['-1.#IND', NaN],
  ])('may be %s, in the tag or as a flag', async (text, nodata) => {
    const result = { data: await expected(nodata), nodata };
    await denoiseFile(await tagged(nodata, text), file('by-tag.tif'), { lambda: 1 });
    expect(await readImage(file('by-tag.tif'))).toMatchObject(result);
    const [input, output] = [await tagged(nodata, 'none'), file('by-flag.tif')];
    await jsonOf(fusefit`denoise ${input} -o ${output} --lambda 1 --nodata ${text} --json`);
    expect(await readImage(output)).toMatchObject(result);
  });

  test('is an option of readImage, and holds block by block', async () => {
    const [input, nodata] = [await tagged(-Infinity, 'none'), -Infinity];
    expect(await readImage(input, { nodata })).toMatchObject({ ...holed(nodata), nodata });
    await denoiseFile(input, file('tiled.tif'), { lambda: 1, nodata, tiled: true });
    const wanted = Array.from(await expected(nodata), (value) => expect.closeTo(value, 2));
    expect([...(await readImage(file('tiled.tif'))).data]).toEqual(wanted);
  });

  test('is named as the remedy for an infinite pixel', async () => {
    const input = await tagged(-Infinity, 'inf');
    await expectRefusal(fusefit`denoise ${input}`, /is -Infinity.* add --nodata -inf/);
    await expectRefusal(fusefit`denoise ${input} --nodata none`, /must be a number/);
    await expect(readImage(input, { nodata: 'inf' })).rejects.toMatchObject({
      code: 'INVALID_OPTION',
    });
  });
});

describe('a channel that is taken for alpha', () => {
  const NAMES_BANDS = [expect.stringMatching(/taken for alpha.*--bands/)];
  async function warningsWith(channels, alphaAt) {
    const data = Uint8ClampedArray.from({ length: channels * SIDE ** 2 }, (_, at) => {
      const pixel = Math.floor(at / channels);
      return (at + 1) % channels
        ? 100 + 9 * normal()
        : alphaAt(pixel % SIDE, Math.floor(pixel / SIDE));
    });
    return (await denoiseImage({ data, width: SIDE, height: SIDE, channels }, { lambda: 5 }))
      .warnings;
  }

  test.each([
    ['noise', 4, () => 120 + 9 * normal()],
    ['faint noise', 2, (x) => 5 * Math.floor(x / 8) + 20 + 0.5 * normal()],
    ['a few photons', 4, () => Number(uniform() < 0.1)],
  ])('has a warning if it holds %s', async (_, channels, alphaAt) => {
    expect(await warningsWith(channels, alphaAt)).toEqual(NAMES_BANDS);
  });

  test.each([
    ['a disc with a soft edge', (x, y) => 100 * (9 - Math.hypot(x - 12, y - 12))],
    ['a slope', (x, y) => 5 * (x + y)],
    ['thin lines', (x, y) => (x % 4 && y % 4 ? 0 : 255)],
  ])('has none if it holds %s', async (_, alphaAt) => {
    expect(await warningsWith(4, alphaAt)).toEqual([]);
  });

  test.each([false, true])(
    "is denoised in tifffile's four planes, as the warning says (tiled: %s)",
    async (tiled) => {
      const [input, output] = [fixture('four-planes.tif'), file('planes.tif')];
      expect((await denoiseFile(input, output, { lambda: 99, tiled })).warnings).toEqual(
        NAMES_BANDS,
      );
      expect(
        (await denoiseFile(input, output, { lambda: 99, tiled, bands: true })).warnings,
      ).toEqual([]);
      const fourth = (await readImage(output)).data.filter((_, at) => at % 4 === 3);
      expect(new Set(fourth).size).toBe(1);
    },
  );

  test('does not divide the other bands', async () => {
    const { data } = await readImage(fixture('infrared-multiplied.tif'), { bands: true });
    expect([...data]).toEqual([...data.keys()]);
  });
});
