import * as tf from '@tensorflow/tfjs-core';
import { afterEach, expect, it, vi } from 'vitest';
import { activeDevice } from '../../kernels/runtime/webgpu/internals.js';
import { combineRows } from '../../kernels/tensor/regression/combine-rows/index.js';
import { correlateRows } from '../../kernels/tensor/regression/correlate-rows/index.js';
import { fuseChains } from '../../kernels/tensor/regression/fuse-chains/index.js';
import { seededRandom } from '../../src/core/random.js';
import { solve } from '../../src/core/run.js';
import { crossValidate, fit } from '../../src/index.js';
import { SCORING_GAP } from '../../src/solvers/regression/first-order/types.js';
import { describeOnGpus, passForHardware, unprovenGpus } from '../support/backends.js';
import { X, y } from '../support/every-solver.js';
import { certify } from '../support/first-order.js';
import { distance, range } from '../support/regression.js';
import { measureTraffic } from '../support/traffic.js';

/** More than 65,535 workgroups of 32. */
const ROWS = 2_100_000;

const inSolve = (compute) =>
  solve({}, async (_run, scope) => [...(await scope.own(tf.tidy(compute)).data())]);

describeOnGpus(
  'a product',
  () => {
    it('takes millions of rows', async () => {
      const column = new Float32Array(ROWS).map((_, row) => row % 2);
      const squares = await inSolve(() => {
        const matrix = tf.tensor2d(column, [1, ROWS]);
        const [vectors] = combineRows({ factors: tf.tensor2d([[3]]), matrix }, {});
        return correlateRows({ vectors, matrix }, {})[0];
      });
      expect(squares).toEqual([(3 * ROWS) / 2]);
    });
  },
  unprovenGpus(),
);

describeOnGpus(
  'a chain',
  () => {
    it('may be too long for one workgroup', async () => {
      const size = 2 ** 16 + 4;
      const values = new Float32Array(size).map((_, at) => Number(at >= size / 2));
      const levels = await inSolve(() => {
        const [edges, strengths] = [tf.ones([size]), tf.tensor2d([[size / 8]])];
        const signs = tf.tensor2d(
          values.map((_, at) => Number(at === size / 2 - 1)),
          [1, size],
        );
        return fuseChains(
          { values: tf.tensor2d(values, [1, size]), edges, strengths, signs },
          { steps: 1 },
        )[0];
      });
      expect(
        distance(
          levels,
          values.map((value) => 0.25 + value / 2),
        ),
      ).toBeLessThan(1e-6);
    });
  },
  unprovenGpus(),
);

describeOnGpus(
  'past the limits of a device',
  () => {
    function limitTensorsTo(values) {
      const { limits } = activeDevice();
      const get = (_, name) => (name === 'maxStorageBufferBindingSize' ? 4 * values : limits[name]);
      vi.spyOn(activeDevice(), 'limits', 'get').mockReturnValue(new Proxy({}, { get }));
    }

    afterEach(() => vi.restoreAllMocks());

    it('a dispatch of tfjs gives a FusefitError', async () => {
      const row = () => tf.tensor2d(new Float32Array(ROWS), [ROWS, 1]);
      const multiplying = inSolve(() => tf.matMul(row(), tf.tensor2d([[1]])));
      await expect(multiplying).rejects.toMatchObject({ code: 'TOO_LARGE' });
    });

    it('X is refused by fista, and stays on the host under auto', async () => {
      const { coefficients } = await fit(X, y, { lambda1: 2 });
      await passForHardware();
      limitTensorsTo(30 * 8 - 1);
      await expect(fit(X, y, { lambda1: 2, solver: 'fista' })).rejects.toMatchObject({
        code: 'TOO_LARGE',
        message: expect.stringContaining('30 × 8'),
      });
      const { result, uploads } = await measureTraffic(() => fit(X, y, { lambda1: 2 }));
      expect([result.coefficients, uploads]).toEqual([coefficients, []]);
    });

    it('a large grid under auto tries the device, and ends on the host if that refuses or fails', async () => {
      const { uniform } = seededRandom();
      const large = {
        data: new Float32Array(2 ** 20).map(uniform),
        rows: 2 ** 10,
        columns: 2 ** 10,
      };
      const response = range(large.rows, (row) => large.data[row * large.columns] + uniform());
      const tune = (...data) =>
        measureTraffic(async () => {
          const { model } = await crossValidate(...data, { lambda1: [40, 30, 20], folds: 2 });
          return model.coefficients;
        });
      const onHost = await tune(large, response);
      expect(onHost.uploads).toEqual([]);
      await passForHardware();
      expect((await tune(X, y)).uploads).toEqual([]);

      limitTensorsTo(2 ** 20 - 1);
      expect(await tune(large, response)).toEqual(onHost);
      vi.restoreAllMocks();

      const device = activeDevice();
      const createBindGroup = device.createBindGroup.bind(device);
      vi.spyOn(device, 'createBindGroup').mockImplementation(({ layout }) =>
        createBindGroup({ layout, entries: [] }),
      );
      const failed = await tune(large, response);
      expect(failed.uploads).toContain(2 ** 20);
      expect(failed.result).toEqual(onHost.result);
    });

    it('a penalty with too many terms is refused', async () => {
      limitTensorsTo(30 * 8);
      const structure = {
        kind: 'matrix',
        rows: range(31, (row) => range(8, (at) => 1 + row * at)),
      };
      const options = { penalty: 'generalized-lasso', structure, lambda2: 1, solver: 'fista' };
      await expect(fit(X, y, options)).rejects.toMatchObject({
        code: 'TOO_LARGE',
        message: expect.stringContaining('248 terms'),
      });
    });

    it('a batch is split', async () => {
      limitTensorsTo(30 * 8);
      const lambdas = range(10, (at) => ({ lambda1: 90 - 5 * at, lambda2: 0 }));
      const { result, readbacks } = await measureTraffic(() =>
        certify(X, y, {}, lambdas, SCORING_GAP, (cases) => cases),
      );
      expect(Math.max(...readbacks)).toBeLessThanOrEqual(5 * 30);
      expect(result).toHaveLength(10);
      for (const { found, exact } of result) {
        expect(distance(found.coefficients, exact.coefficients)).toBeLessThan(1e-3);
      }
    });
  },
  ['webgpu'],
);
