import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkActiveBackend, iterateAndSolve } from '../../src/cli/backends/check.js';
import { crossValidate, denoiseImage, denoiseSignal, fit, useBackend } from '../../src/index.js';
import { SCORING_GAP } from '../../src/solvers/regression/first-order/types.js';
import { describeOnGpus, passForHardware, unprovenGpus } from '../support/backends.js';
import { CALLS, FIRST_ORDER_FITS, X, y } from '../support/every-solver.js';
import { certify } from '../support/first-order.js';
import { distance, largest, range, simulate } from '../support/regression.js';
import { measureTraffic } from '../support/traffic.js';

/** Float64 would finish any iterate, however wrong, so these are compared before it does. */
const iterates = Object.entries(FIRST_ORDER_FITS).map(([name, options]) => {
  const limited = { solver: 'fista', maxIterations: 20, ...options };
  return [`20 iterations of ${name}`, async () => (await iterateAndSolve(X, y, limited)).found];
});
const calls = [...Object.entries(CALLS), ...iterates];
const onWasm = {};

beforeAll(async () => {
  await useBackend('wasm');
  for (const [name, call] of calls) onWasm[name] = await call();
});

/** The figures in docs/internals/backends.md. */
const DISPATCHES = [
  ['lasso', {}, { wgsl: 7, webgl: 15 }],
  ['lasso', { lower: 0 }, { wgsl: 9, webgl: 22 }],
  ['fused-lasso', {}, { wgsl: 8, webgl: 34 }],
  ['clustered-lasso', {}, { wgsl: 15, webgl: 41 }],
  ['oscar', {}, { wgsl: 19, webgl: 54 }],
  ['fused-lasso', { structure: { kind: 'grid', shape: [5, 10] } }, { wgsl: 43, webgl: 87 }],
];

describeOnGpus('a GPU', () => {
  it('passes the checks of `fusefit backends --check`', async () => {
    const checks = await checkActiveBackend();
    expect(checks).toMatchObject(range(7, () => ({ passed: true })));
  });
});

function solverSuite(backend) {
  it.each(calls)('agree with wasm, and free their tensors: %s', async (name, call) => {
    const tensors = tf.memory().numTensors;
    const found = await call();
    expect(found).toHaveLength(onWasm[name].length);
    expect(distance(found, onWasm[name])).toBeLessThan(1e-3 * largest(onWasm[name]));
    expect(tf.memory().numTensors).toBe(tensors);
  });

  it('take tensors that live on the device', async () => {
    const [matrix, vector] = tf.tidy(() => [X, y].map((values) => tf.add(values, 0)));
    const [rounded, roundedY] = [await matrix.clone().array(), await vector.clone().array()];
    const results = async (X, y, image) => [
      (await fit(X, y, { lambda1: 2 })).coefficients,
      (await denoiseSignal(y, { lambda: 1 })).values,
      (await denoiseImage(image, { lambda: 0.3 })).image.data,
    ];
    const image = { data: Float32Array.from(rounded.flat()), width: 8, height: 30 };
    const fresh = [matrix, vector, matrix].map((tensor) => tf.add(tensor, 0));
    expect(await results(...fresh)).toEqual(await results(rounded, roundedY, image));
  });

  describe('keep the device busy:', () => {
    const data = simulate(40, 50);
    const traffic = (penalty, maxIterations, more) =>
      measureTraffic(() =>
        fit(data.X, data.y, {
          ...{ penalty, lambda1: 1, solver: 'fista', maxIterations, ...more },
          ...(penalty !== 'lasso' && { lambda2: 0.1 }),
        }),
      );

    it.each(DISPATCHES)('an iteration of the %s with %j', async (penalty, more, counts) => {
      const [short, long] = [await traffic(penalty, 5, more), await traffic(penalty, 15, more)];
      expect({
        dispatches: (long.dispatches - short.dispatches) / 10,
        readbacks: (long.readbacks.length - short.readbacks.length) / 10,
      }).toEqual({ dispatches: counts[backend] ?? counts.wgsl, readbacks: 0 });
    });

    it('the step size is read once, and convergence is checked every 25 iterations', async () => {
      expect((await traffic('lasso', 75)).readbacks).toEqual([1, 50, 50, 50]);
    });

    it('a batch is certified from a few sums a fit, and each fit is read once', async () => {
      const coefficientWeights = range(8, (at) => 1 + at / 4);
      const options = { penalty: 'fused-lasso', coefficientWeights };
      const lambdas = [300, 5].map((lambda1) => ({ lambda1, lambda2: 3 }));
      const { result, readbacks } = await measureTraffic(() =>
        certify(X, y, options, lambdas, SCORING_GAP, (cases) => cases),
      );
      for (const { found, exact } of result) {
        expect(found.converged).toBe(true);
        expect(distance(found.coefficients, exact.coefficients)).toBeLessThan(1e-3);
      }
      // The step sizes, one look at the gaps, the coefficients and the predictors.
      expect(readbacks).toEqual([2, 2 * 10, 2 * 8, 2 * 30]);
    });

    it('a search fits the points that may follow beside each round, and so waits less often', async () => {
      const search = () => measureTraffic(() => crossValidate(X, y, { folds: 2, solver: 'fista' }));
      const narrow = await search();
      await passForHardware();
      const wide = await search();
      const [lambdas, means] = ['lambda1', 'mean'].map((name) =>
        [narrow, wide].map(({ result }) => result.scores.map((score) => score[name])),
      );
      expect(lambdas[1]).toEqual(lambdas[0]);
      expect(distance(...means)).toBeLessThan(1e-3 * Math.min(...means[0]));
      expect(wide.readbacks.length).toBeLessThan(0.7 * narrow.readbacks.length);
    });

    it('X is uploaded once for all folds and lambdas, and the refit', async () => {
      const options = { lambda1: [20, 10, 5], folds: 3, solver: 'fista', maxIterations: 25 };
      const { uploads } = await measureTraffic(() => crossValidate(data.X, data.y, options));
      expect(uploads.filter((size) => size >= 40 * 50)).toEqual([40 * 50]);
    });
  });
}

describeOnGpus('the solvers', solverSuite, unprovenGpus());
