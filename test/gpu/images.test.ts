import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { imageSweeps } from '../../kernels/tensor/image/sweeps/index.js';
import { activeDevice } from '../../kernels/runtime/webgpu/internals.js';
import { solve } from '../../src/core/run.js';
import { denoiseBlocks } from '../../src/denoise/image/blocks/index.js';
import { readMethod } from '../../src/denoise/image/methods/index.js';
import { readSettings } from '../../src/denoise/image/settings.js';
import { deblurImage, denoiseImage } from '../../src/index.js';
import { describeOnGpus, unprovenGpus } from '../support/backends.js';
import { largestDifference, noisyBlocks, scatteredMask } from '../support/image-reference.js';
import { measureTraffic } from '../support/traffic.js';

// Large enough that the solver does not average regions at every check, which WebGL does on the host.
const [height, width] = [188, 88];
const imageOf = (width) => ({ data: noisyBlocks(height, width), width, height, channels: 1 });
/** Each `side` leaves room for 71 rows. BAR averages only at its end, so its image can be narrow. */
const METHODS = [
  { method: 'tv', lambda: 0.1, tolerance: 1e-3, width, side: 112 },
  { method: 'tv-isotropic', lambda: 0.1, tolerance: 1e-3, width, side: 112 },
  { method: 'bar', lambda: 0.01, tolerance: 2e-2, width: 22, side: 56 },
];

/** The figures in docs/internals/backends.md. */
const DISPATCHES_FOR_20_SWEEPS = {
  webgpu: { tv: 4, 'tv-isotropic': 4, bar: 4 },
  cuda: { tv: 4, 'tv-isotropic': 4, bar: 4 },
  webgl: { tv: 42, 'tv-isotropic': 82, bar: 42 },
};

/** Makes the device report room for `side`² elements in a tensor, for the rest of the test. */
function limitTensors(backend, side) {
  if (backend === 'webgl') {
    const real = tf.env().get('WEBGL_MAX_TEXTURE_SIZE');
    tf.env().set('WEBGL_MAX_TEXTURE_SIZE', side);
    return onTestFinished(() => tf.env().set('WEBGL_MAX_TEXTURE_SIZE', real));
  }
  if (backend === 'cuda') {
    const spy = vi.spyOn(tf.backend(), 'largestTensor').mockReturnValue(side ** 2);
    return onTestFinished(() => spy.mockRestore());
  }
  const device = activeDevice();
  const report = (value) => Object.defineProperty(device, 'limits', { value, configurable: true });
  const real = device.limits;
  report({
    maxStorageBufferBindingSize: 4 * side ** 2,
    maxBufferSize: real.maxBufferSize,
    // So few that a dispatch needs its second dimension too.
    maxComputeWorkgroupsPerDimension: 40,
  });
  onTestFinished(() => report(real));
}

/** In these tests the largest summary is 24 cells of 16 × 16 pixels, and any plane is larger. */
const pixelsAmong = (sizes) => sizes.filter((size) => size > 24 * 16 ** 2);

function imageSuite(backend) {
  it.each([
    { height: 310, side: 97, options: { method: 'bar-dct' } },
    { height: 70, side: 25, options: { tolerance: 1e-2, mask: scatteredMask(70, 5) } },
  ])('gets the same strength and pixels in tiles: case %#', async ({ height, side, options }) => {
    const tall = { data: noisyBlocks(height, 5), width: 5, height, channels: 1 };
    const whole = await denoiseImage(tall, options);
    limitTensors(backend, side);
    const { result, uploads } = await measureTraffic(() => denoiseImage(tall, options));
    expect(uploads).not.toContain(tall.data.length);
    expect(result.lambda / whole.lambda).toBeCloseTo(1, 2);
    expect(largestDifference(result.image.data, whole.image.data)).toBeLessThan(1e-4);
  });

  it.each([
    ['bar-dct', 3],
    ['tv', 2],
  ])(
    'crosses once each way as bytes, while %s finds its own strength',
    async (method, channels) => {
      const [height, width] = [111, 149];
      const data = Uint8Array.from(
        noisyBlocks(height, width * channels),
        (value) => 128 + 100 * value,
      );
      const { uploads, readbacks } = await measureTraffic(() =>
        denoiseImage({ data, width, height, channels }, { method, tolerance: 0.1 }),
      );
      const elements = backend === 'webgl' ? data.length : Math.ceil(data.length / 4);
      expect([pixelsAmong(uploads), pixelsAmong(readbacks)]).toEqual([[elements], [elements]]);
    },
  );

  describe.each(METHODS)('denoised by $method', ({ width, side, ...settings }) => {
    const { method, lambda } = settings;
    // The sample that noise is measured on fits any real device, but not these limits.
    const options = { ...settings, noise: 0.1 };
    const image = imageOf(width);
    let whole;

    it('is uploaded once, and read back once but for row sums', async () => {
      whole = await measureTraffic(() => denoiseImage(image, options));
      const { result, uploads, readbacks } = whole;
      expect(result).toMatchObject({ backend, converged: true });
      const planes = (sizes) => sizes.filter((size) => size > 2 * height);
      // BAR ends by averaging its regions, which WebGL leaves to the host.
      const trips = Array(method === 'bar' && backend === 'webgl' ? 2 : 1).fill(height * width);
      expect(planes(uploads)).toEqual(trips);
      expect(planes(readbacks)).toEqual(trips);
      // One more gives the range of the values.
      expect(readbacks.length - trips.length - 1).toBeLessThanOrEqual(result.iterations / 8);
    });

    it('takes the documented dispatches', async () => {
      const plane = tf.ones([9, 9]);
      const anchor = method === 'bar' ? plane : undefined;
      const attributes = {
        isotropic: method === 'tv-isotropic',
        lambda,
        sparsity: 0,
        relaxations: Array(20).fill(1.5),
      };
      const [dual] = imageSweeps({ plane, anchor }, attributes);
      const { dispatches, result } = await measureTraffic(() =>
        imageSweeps({ plane, anchor, dual }, attributes),
      );
      tf.dispose([plane, dual, result]);
      expect(dispatches).toBe(DISPATCHES_FOR_20_SWEEPS[backend][method]);
    });

    it('is the same when a small limit cuts it into tiles', async () => {
      limitTensors(backend, side);
      const { result, uploads } = await measureTraffic(() => denoiseImage(image, options));
      const tiles = uploads.filter((size) => size > 2 * height);
      expect(tiles.length).toBeGreaterThan(2);
      expect(2 * Math.max(...tiles)).toBeLessThanOrEqual(side ** 2);
      expect(result.converged).toBe(true);
      expect(largestDifference(result.image.data, whole.result.image.data)).toBeLessThan(1e-4);
    });
  });
}

describeOnGpus('an image', imageSuite, unprovenGpus());

// These average regions, which WebGL does on the host.
function largerSuite() {
  const loosely = { tolerance: 0.1 };
  const wordsOf = (rows, width) =>
    Uint16Array.from(noisyBlocks(rows, width), (value) => 9000 * (2 + value));

  it.each([
    { stack: 'volume', method: 'tv', depth: 14, side: 30, parts: [(14 * 30 ** 2) / 2] },
    { stack: 'planes', method: 'bar', depth: 2, side: 112, parts: [112 ** 2 / 2, 112 ** 2 / 2] },
  ])('crosses once each way as a stack of $stack', async ({ depth, side, parts, ...options }) => {
    const image = { data: wordsOf(depth * side, side), width: side, height: side, depth };
    const { uploads, readbacks } = await measureTraffic(() =>
      denoiseImage(image, { ...loosely, ...options }),
    );
    expect([pixelsAmong(uploads), pixelsAmong(readbacks)]).toEqual([parts, parts]);
  });

  it('crosses once each way block by block, after the sample of the whole', async () => {
    const header = { width: 180, height: 96, channels: 1 };
    const data = wordsOf(96, 180);
    const options = { ...loosely, lambda: 900 };
    const job = {
      source: {
        header,
        sampleBytes: 2,
        readRows: async (first, count) => data.subarray(180 * first, 180 * (first + count)),
      },
      method: readMethod(options),
      settings: readSettings(options, header),
      blockSize: 96,
      begin: async () => async () => {},
    };
    const { result, uploads, readbacks } = await measureTraffic(() =>
      solve({}, (run) => denoiseBlocks(job, run)),
    );
    const blocks = [96 + 64, 64 + 84].map((columns) => (96 * columns) / 2);
    expect([pixelsAmong(uploads), pixelsAmong(readbacks)]).toEqual([
      [data.length / 2, ...blocks],
      blocks,
    ]);
    expect(result.converged).toBe(true);
  });
}

describeOnGpus(
  'a larger image',
  largerSuite,
  unprovenGpus().filter((name) => name !== 'webgl'),
);

describeOnGpus(
  'the sweeps',
  () => {
    it('hold three duals at most, however many there are', async () => {
      const pool = tf.backend().bufferManager;
      const acquire = pool.acquireBuffer.bind(pool);
      const start = pool.numBytesUsed;
      let peak = 0;
      const spy = vi.spyOn(pool, 'acquireBuffer').mockImplementation((...given) => {
        const buffer = acquire(...given);
        peak = Math.max(peak, pool.numBytesUsed - start);
        return buffer;
      });
      onTestFinished(() => spy.mockRestore());
      const { iterations } = await denoiseImage(imageOf(width), {
        lambda: 0.3,
        noise: 0.1,
        tolerance: 1e-7,
        maxIterations: 150,
      });
      expect(iterations).toBe(150);
      // The plane takes 4 bytes a pixel, and each dual 8.
      expect(peak / (height * width)).toBeGreaterThan(20);
      expect(peak / (height * width)).toBeLessThan(29);
    });
  },
  ['webgpu'],
);

describeOnGpus(
  'deblurring',
  () => {
    it('moves nothing to or from the device between its checks', async () => {
      const image = { data: noisyBlocks(6, 7), width: 7, height: 6 };
      const traffic = [];
      for (const maxIterations of [2, 9]) {
        const options = { psf: [[1, 2, 1]], method: 'tv', lambda: 0.1, noise: 0.1, maxIterations };
        const { result, uploads, readbacks } = await measureTraffic(() =>
          deblurImage(image, options),
        );
        expect(result.iterations).toBe(maxIterations);
        traffic.push({ uploads, readbacks });
      }
      expect(traffic[1]).toEqual(traffic[0]);
    });
  },
  unprovenGpus(),
);
