import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { imageSweeps } from '../../kernels/tensor/image/sweeps/index.js';
import { activeDevice } from '../../kernels/runtime/webgpu/internals.js';
import { denoiseImage } from '../../src/index.js';
import { describeOnGpus, unprovenGpus } from '../support/backends.js';
import { largestDifference, noisyBlocks, scatteredMask } from '../support/image-reference.js';
import { measureTraffic } from '../support/traffic.js';

// Large enough that the solver does not average regions on the host at every check.
const [height, width] = [188, 88];
const imageOf = (width) => ({ data: noisyBlocks(height, width), width, height, channels: 1 });
/** Each `side` leaves room for 71 rows. BAR averages only at its end, so its image can be narrow. */
const METHODS = [
  { method: 'tv', lambda: 0.1, tolerance: 1e-3, width, side: 112 },
  { method: 'tv-isotropic', lambda: 0.1, tolerance: 1e-3, width, side: 112 },
  { method: 'bar', lambda: 0.01, tolerance: 2e-2, width: 22, side: 56 },
];

/** The figures in docs/backends.md. */
const DISPATCHES_FOR_20_SWEEPS = {
  webgpu: { tv: 4, 'tv-isotropic': 4, bar: 4 },
  webgl: { tv: 42, 'tv-isotropic': 82, bar: 42 },
};

/** Makes the device report room for `side`² elements in a tensor, for the rest of the test. */
function limitTensors(backend, side) {
  if (backend === 'webgl') {
    const real = tf.env().get('WEBGL_MAX_TEXTURE_SIZE');
    tf.env().set('WEBGL_MAX_TEXTURE_SIZE', side);
    return onTestFinished(() => tf.env().set('WEBGL_MAX_TEXTURE_SIZE', real));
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

function imageSuite(backend) {
  it.each([
    { height: 310, side: 97, options: { method: 'bar-dct' } },
    { height: 70, side: 25, options: { tolerance: 1e-2, mask: scatteredMask(70, 5) } },
  ])('gets the same strength and pixels in tiles: case %#', async ({ height, side, options }) => {
    const tall = { data: noisyBlocks(height, 5), width: 5, height, channels: 1 };
    const whole = await measureTraffic(() => denoiseImage(tall, options));
    if (options.method) expect(whole.readbacks).toEqual([tall.data.length]);
    limitTensors(backend, side);
    const { result, readbacks } = await measureTraffic(() => denoiseImage(tall, options));
    expect(readbacks).not.toContain(tall.data.length);
    expect(result.lambda / whole.result.lambda).toBeCloseTo(1, 2);
    expect(largestDifference(result.image.data, whole.result.image.data)).toBeLessThan(1e-4);
  });

  describe.each(METHODS)('denoised by $method', ({ width, side, ...options }) => {
    const { method, lambda } = options;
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
      expect(readbacks.length - trips.length).toBeLessThanOrEqual(result.iterations / 8);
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
