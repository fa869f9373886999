import * as tf from '@tensorflow/tfjs';
import { beforeAll, describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { fillImage, useBackend } from '../../../src/index.js';
import { largestDifference } from '../../support/image-reference.js';

function draw(height, width, valueAt, Type = Float32Array) {
  const data = Type.from(
    Array.from({ length: height * width }, (_, at) =>
      valueAt(Math.floor(at / width), at % width),
    ).flat(),
  );
  return { data, width, height, channels: data.length / (height * width) };
}
const maskOf = ({ height, width }, isHole) =>
  draw(height, width, (y, x) => !isHole(y, x), Uint8Array).data;
const square = (top, left, side) => (y, x) =>
  y >= top && y < top + side && x >= left && x < left + side;
function scattered(share, seed = 1) {
  const { uniform } = seededRandom(seed);
  return () => uniform() < share;
}
const errorsIn = (mask, found, truth) =>
  [...truth.data].flatMap((value, at) =>
    mask[Math.floor(at / truth.channels)] ? [] : [Math.abs(found.data[at] - value)],
  );
const rms = (errors) => Math.hypot(...errors) / Math.sqrt(errors.length);
const stackOf = (...planes) => ({
  ...planes[0],
  depth: planes.length,
  data: Float32Array.from(planes.flatMap(({ data }) => [...data])),
});

const waves = (y, x) => 100 + 40 * Math.sin(0.9 * x + 0.3 * y) + 30 * Math.cos(0.5 * y);
/** Two slanted surfaces, 40 apart. */
const cliff = (y, x) => (y - 32 > 0.6 * (x - 32) ? 60 + 0.1 * x : 20 - 0.15 * y);

describe('fillImage', () => {
  beforeAll(() => useBackend('wasm'));

  it('carries a depth edge across a hole, and keeps it sharp', async () => {
    const truth = draw(64, 64, cliff);
    const mask = maskOf(truth, square(22, 22, 20));
    const errors = errorsIn(mask, (await fillImage(truth, { mask })).image, truth);
    // The edge crosses 20 columns of the hole, and is 40 high.
    expect(errors.filter((error) => error > 4).length).toBeLessThan(60);
    expect(errors.toSorted((a, b) => a - b)[200]).toBeLessThan(0.02 * 40);
    const soft = errorsIn(mask, (await fillImage(truth, { mask, sharpEdges: false })).image, truth);
    expect(soft.filter((error) => error > 4).length).toBeGreaterThan(100);
  });

  it.each([
    ['beside a cliff', draw(64, 96, (y, x) => x + y / 2 + 99 * (x > 80)), square(12, 12, 40), 0.05],
    ['of one row', draw(1, 40, (_, x) => x / 3), (_, x) => x > 10 && x < 20, 0.01],
    [
      'that was rounded',
      draw(64, 96, (y, x) => Math.round(x / 5 + y / 9)),
      square(12, 12, 40),
      1.5,
    ],
  ])('makes no steps in a slope %s', async (_, truth, isHole, limit) => {
    const { image } = await fillImage(truth, { mask: maskOf(truth, isHole) });
    expect(largestDifference(image.data, truth.data)).toBeLessThan(limit);
  });

  it.each(['tv', 'tv-isotropic'])(
    'fills a flat region flat by %s, and finds its optimum',
    async (method) => {
      // The hole's rim is nearly all 0, so total variation drops the line that the spline carries through.
      const truth = draw(23, 29, (y) => 50 * (y === 11));
      const mask = maskOf(truth, square(6, 9, 11));
      const options = { mask, sharpEdges: false };
      const [spline, flat] = await Promise.all([
        fillImage(truth, options),
        fillImage(truth, { ...options, method }),
      ]);
      const middle = 11 * 29 + 14;
      expect(spline.image.data[middle]).toBeGreaterThan(10);
      expect([flat.converged, flat.image.data[middle]]).toEqual([true, expect.closeTo(0, 0)]);
      const stopped = await fillImage(truth, { ...options, method, maxIterations: 2 });
      expect([stopped.converged, stopped.warnings]).toEqual([
        false,
        [expect.stringMatching(/Not converged/)],
      ]);
    },
  );

  it('restores a hillside at any height, from far more than float32 holds', async () => {
    const truth = draw(
      96,
      96,
      (y, x) => 1e9 + 2 * x - y - ((x - 40) ** 2 + (y - 50) ** 2) / 100,
      Float64Array,
    );
    const mask = maskOf(truth, square(36, 40, 20));
    // A membrane would sag by 1.3.
    expect(
      Math.max(...errorsIn(mask, (await fillImage(truth, { mask })).image, truth)),
    ).toBeLessThan(0.15);
  });

  it('recovers texture that the spline alone cannot', async () => {
    const truth = draw(48, 48, (y, x) => Math.sin(1.3 * x) * Math.sin(1.1 * y) + x / 4);
    const mask = maskOf(truth, scattered(0.5));
    const [usual, spline] = await Promise.all(
      [undefined, 'spline'].map((method) => fillImage(truth, { mask, method })),
    );
    expect(rms(errorsIn(mask, usual.image, truth))).toBeLessThan(
      0.8 * rms(errorsIn(mask, spline.image, truth)),
    );
    expect((await fillImage(truth, { mask, lambda: usual.lambdas })).image.data).toEqual(
      usual.image.data,
    );
    expect((await fillImage(truth, { mask, strength: 0 })).image.data).toEqual(spline.image.data);
    expect((await fillImage(truth, { mask, noise: 2 * usual.noise })).lambda).toBeCloseTo(
      4 * usual.lambda,
    );
  });

  it('recovers it as well along one scratch, where only some tiles are solved', async () => {
    const texture = (y, x) => Math.sin(1.3 * x) * Math.sin(1.1 * y);
    const isHole = (y, x) => Math.abs(x - y - 3) < 2 && y < 70;
    const errors = [];
    for (const [height, width] of [
      [70, 75],
      [200, 190],
    ]) {
      const truth = draw(height, width, texture);
      const mask = maskOf(truth, isHole);
      errors.push(rms(errorsIn(mask, (await fillImage(truth, { mask, lambda: 1 })).image, truth)));
    }
    expect(errors[1] / errors[0]).toBeCloseTo(1, 1);
  });

  it('gives one result however the holes are marked, and whatever they held', async () => {
    const truth = draw(24, 30, waves);
    const mask = maskOf(truth, square(3, 20, 7));
    const holding = (value) => ({
      ...truth,
      data: truth.data.map((own, at) => (mask[at] ? own : value)),
    });
    const { image, filled, warnings } = await fillImage(truth, { mask });
    expect([filled, warnings]).toEqual([49, []]);
    expect(image.data.filter((_, at) => mask[at])).toEqual(truth.data.filter((_, at) => mask[at]));
    for (const [input, options] of [
      [holding(NaN)],
      [{ ...holding(-3.4e38), nodata: -3.4e38 }],
      [{ ...holding(Infinity), nodata: Infinity }],
      [holding(-Infinity), { mask }],
      [holding(7), { mask: mask.map((flag) => 255 * !flag), invertMask: true }],
    ]) {
      const given = input.data.slice();
      expect((await fillImage(input, options)).image.data).toEqual(image.data);
      expect(input.data).toEqual(given);
    }
  });

  it.each([
    [1, 9],
    [9, 1],
    [2, 2],
    [3, 70],
    [33, 31],
  ])('fills %i × %i from a single pixel', async (height, width) => {
    const image = draw(height, width, (y, x) => (y === 0 && x === 0 ? -7.25 : NaN));
    expect(new Set((await fillImage(image)).image.data)).toEqual(new Set([-7.25]));
  });

  it('keeps whole numbers within the known ones, and off nodata', async () => {
    const truth = draw(9, 21, (_, x) => x - 10, Int16Array);
    const { image, filled } = await fillImage(
      { ...truth, nodata: 0 },
      { mask: maskOf(truth, (_, x) => x > 17) },
    );
    expect([filled, image.nodata]).toEqual([36, 0]);
    expect([...image.data.subarray(0, 21)].map(Math.abs)).toEqual([
      10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 1, 1, 2, 3, 4, 5, 6, 7, 7, 7, 7,
    ]);
  });

  it.each(['opponent', 'separate'])(
    'makes transparent pixels opaque, in %s colour',
    async (colorSpace) => {
      const colour = (y, x) => [10 * x, 200 - 5 * y, 90];
      const image = draw(
        16,
        16,
        (y, x) => (square(6, 6, 3)(y, x) ? [1, 2, 3, 0] : [...colour(y, x), x ? 255 : 9]),
        Uint8Array,
      );
      const truth = draw(16, 16, (y, x) => [...colour(y, x), x ? 255 : 9]);
      expect(
        largestDifference((await fillImage(image, { colorSpace })).image.data, truth.data),
      ).toBeLessThanOrEqual(1);
    },
  );

  it('keeps the colours that a pixel has, and fills each band on its own', async () => {
    const image = draw(12, 12, (y, x) => (y === 5 && x === 5 ? [77, NaN, 99] : [x, y, x + y]));
    for (const bands of [false, true]) {
      const { image: result, filled } = await fillImage({ ...image, bands });
      expect([filled, ...result.data.subarray(195, 198)]).toEqual([
        1,
        77,
        expect.closeTo(5, 1),
        99,
      ]);
    }
  });

  it('finds hot pixels with impulses, and changes no other', async () => {
    const truth = draw(20, 20, (y, x) => 50 + x + y, Uint8Array);
    const { image, filled } = await fillImage(
      { ...truth, data: truth.data.with(47, 255).with(250, 0) },
      { impulses: true },
    );
    expect([filled, image.data]).toEqual([2, truth.data]);
  });

  it('fills a stack plane by plane, or from the planes beside each', async () => {
    const { normal } = seededRandom(2);
    const scene = draw(32, 32, normal);
    const planes = [0, 10, 20].map((offset) => ({
      ...scene,
      data: scene.data.map((value) => value + offset),
    }));
    const holes = maskOf(scene, square(8, 8, 12));
    const mask = new Uint8Array(3 * 1024).fill(1);
    mask.set(holes, 1024);
    const truth = stackOf(...planes);
    const alone = await fillImage(planes[1], { mask: holes });
    expect((await fillImage(truth, { mask })).image.data.subarray(1024, 2048)).toEqual(
      alone.image.data,
    );
    const together = await fillImage(truth, { mask, stack: 'volume' });
    expect(largestDifference(together.image.data, truth.data)).toBeLessThan(1e-3);

    // Planes that show something else must do no harm.
    const [first, last] = [0, 1].map(() => draw(32, 32, () => 9 * normal()));
    const unrelated = await fillImage(stackOf(first, planes[1], last), { mask, stack: 'volume' });
    expect(
      largestDifference(unrelated.image.data.subarray(1024, 2048), alone.image.data),
    ).toBeLessThan(0.5);
  });

  it('takes a lost plane from its neighbours, but never from another volume', async () => {
    const stack = stackOf(...[3, NaN, NaN, 9, NaN, 1].map((value) => draw(2, 2, () => value)));
    const { image, warnings, filled } = await fillImage(stack);
    expect([...image.data.filter((_, at) => at % 4 === 0), filled]).toEqual([3, 5, 7, 9, 5, 1, 12]);
    expect(warnings).toEqual([expect.stringMatching(/^3 planes had no known pixel/)]);
    const apart = await fillImage({ ...stack, volumes: 3 });
    expect([...apart.image.data.filter((_, at) => at % 4 === 0)]).toEqual([3, 3, 9, 9, 1, 1]);
    await expect(fillImage({ ...stack, volumes: 6 })).rejects.toThrow(
      /no known pixel in volume 1 of the image/,
    );
  });

  it('warns where there is nothing to fill, or the mask seems inverted', async () => {
    const image = draw(12, 12, waves);
    const unchanged = await fillImage(image, { mask: new Uint8Array(144), invertMask: true });
    expect([unchanged.image.data, unchanged.warnings]).toEqual([
      image.data,
      [expect.stringMatching(/unchanged/)],
    ]);
    const { warnings } = await fillImage(image, { mask: maskOf(image, (_, x) => x !== 4) });
    expect(warnings).toEqual([expect.stringMatching(/^91% of the pixels were filled.*invertMask/)]);
  });

  it.each([
    [draw(3, 3, () => NaN), {}, /no known pixel in the image/],
    [{ ...draw(3, 3, () => 0), nodata: 0 }, {}, /no known pixel/],
    [draw(3, 3, () => [5, 0]), {}, /no known pixel/],
    [draw(3, 3, waves), { mask: new Uint8Array(9) }, /no known pixel.*invertMask/],
    [{ ...draw(3, 3, () => [1, NaN]), bands: true }, {}, /no known pixel in band 1/],
    [draw(3, 3, (y) => 1 / y), {}, /Infinity, at row 0, column 0.*nodata/],
    [draw(3, 3, waves), { mask: [1, 0] }, /mask has 2 values/],
    [draw(3, 3, waves), { method: 'bar' }, /method cannot be/],
    [draw(3, 3, waves), { noise: new Float32Array(9) }, /noise must be one number/],
    [draw(3, 3, waves), { sparsity: 1 }, /fillImage.*sparsity/],
  ])('refuses bad input %#', (image, options, message) =>
    expect(fillImage(image, options)).rejects.toThrow(message),
  );

  it('reports rising progress, and frees its tensors when aborted', async () => {
    const image = draw(20, 20, (y, x) => (x === 9 ? [NaN, NaN, NaN] : [x, y, waves(y, x)]));
    const fractions = [];
    await fillImage(image, {
      onProgress: ({ stage, fraction }) => stage === 'filling' && fractions.push(fraction),
    });
    expect([fractions, fractions.at(-1)]).toEqual([fractions.toSorted((a, b) => a - b), 1]);
    const [before, controller] = [tf.memory().numTensors, new AbortController()];
    const onProgress = ({ fraction }) => fraction > 0.5 && controller.abort();
    await expect(fillImage(image, { signal: controller.signal, onProgress })).rejects.toThrow(
      /abort/,
    );
    expect(tf.memory().numTensors).toBe(before);
  });
});
