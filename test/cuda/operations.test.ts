// TensorFlow.js's own operations on the CUDA backend, against the cpu backend.
import * as tf from '@tensorflow/tfjs-core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { dispatch } from '../../kernels/runtime/wgsl/dispatch.js';
import { seededRandom } from '../../src/core/random.js';
import { deblurImage, denoiseImage, fit, useBackend } from '../../src/index.js';
import { describeOnGpus } from '../support/backends.js';
import {
  CALLS,
  FIRST_ORDER_FITS,
  FIRST_ORDER_LOSSES,
  labels,
  X,
  y,
} from '../support/every-solver.js';
import { unfinished } from '../support/first-order.js';
import { noisyBlocks, scatteredMask } from '../support/image-reference.js';
import { distance, largest } from '../support/regression.js';

const normal = (...shape) =>
  tf.tensor(
    new Float32Array(tf.util.sizeFromShape(shape)).map(seededRandom(shape[0]).normal),
    shape,
  );
const awkward = () => tf.tensor1d([-2.5, -1, 0, 0.5, 1.5, 3, NaN, Infinity]);
const whole = (values) => tf.tensor(values, undefined, 'int32');
const each = (names, operands) => () => names.split(' ').map((name) => tf[name](...operands()));

const ON_THE_CARD = {
  arithmetic: each('add sub mul div maximum minimum squaredDifference', () => [
    normal(3, 1, 5),
    normal(4, 1),
  ]),
  'extremes of NaN': each('maximum minimum', () => [awkward(), tf.reshape(awkward(), [8, 1])]),
  functions: each(
    'neg abs square sqrt reciprocal exp log sigmoid relu floor ceil round isNaN',
    () => [awkward()],
  ),
  'integers that wrap': each('add sub maximum', () => [
    whole([2 ** 31 - 1, -(2 ** 31), 5]),
    whole([3]),
  ]),
  tests: each('equal notEqual less lessEqual greater greaterEqual', () => [awkward(), 0.5]),
  logic() {
    const [x, low] = [normal(9, 7), tf.less(normal(7), 0)];
    const test = tf.logicalOr(tf.logicalAnd(tf.greater(x, 0), low), tf.logicalNot(low));
    return [tf.where(test, x, 2), tf.cast(test, 'float32'), tf.cast(tf.mul(x, 3), 'int32')];
  },
  clipping: () => [tf.clipByValue(awkward(), -1, 2), tf.sign(normal(9))],
  reductions: () =>
    [undefined, 1, [0, 2], -1].flatMap((axis) =>
      each('sum mean max min', () => [normal(3, 41, 5), axis, axis === 1])(),
    ),
  'long reductions': each('mean max', () => [normal(2, 20011), 1]),
  moves() {
    const x = normal(4, 5, 6);
    return [
      tf.slice(x, [1, 0, 2], [2, -1, 3]),
      tf.transpose(x, [2, 0, 1]),
      tf.concat([x, normal(4, 0, 6), normal(4, 2, 6)], 1),
      tf.pad(
        x,
        [
          [0, 1],
          [2, 0],
          [1, 1],
        ],
        7,
      ),
      tf.tile(x, [2, 1, 3]),
      tf.gather(
        x,
        whole([
          [4, 0],
          [0, 2],
        ]),
        1,
      ),
      ...tf.split(x, [1, -1, 2], 2),
    ];
  },
  constants: () => [
    tf.fill([3], 2.5),
    tf.fill([2], 7, 'int32'),
    tf.onesLike(normal(2)),
    tf.zerosLike(whole([4])),
  ],
  products: () => [
    tf.matMul(normal(9, 33), normal(33, 5)),
    tf.matMul(normal(33, 9), normal(5, 33), true, true),
  ],
  'empty tensors': () => [tf.add(tf.zeros([0, 3]), 1), tf.transpose(tf.zeros([0, 3]))],
};

/** Each takes a tensor that is on the card alone. */
const ON_THE_CPU = {
  'operations with no kernel': (x) => [
    tf.cumsum(x, 1),
    tf.topk(x, 2).values,
    tf.argMax(x),
    tf.tanh(x),
  ],
  'cases that a kernel declines': (x) => [
    tf.sum(tf.cast(x, 'int32')),
    tf.matMul(tf.reshape(x, [3, 1, 8]), tf.reshape(x, [3, 8, 1])),
  ],
  'complex numbers': (x) => [
    tf.abs(tf.spectral.rfft(x)),
    tf.imag(tf.add(tf.complex(x, x), tf.complex(x, x))),
  ],
};

async function resultsOf(compute) {
  const tensors = tf.tidy(compute);
  const results = await Promise.all(
    tensors.map(async (tensor) => ({
      shape: tensor.shape,
      dtype: tensor.dtype,
      values: [...(await tensor.data())],
    })),
  );
  tf.dispose(tensors);
  return results;
}

async function expectAsOnCpu(compute) {
  const found = await resultsOf(compute);
  await useBackend('cpu');
  const expected = await resultsOf(compute).finally(() => useBackend('cuda'));
  const near = (value) => (Number.isFinite(value) ? expect.closeTo(value, 4) : value);
  expect(found).toEqual(expected.map((result) => ({ ...result, values: result.values.map(near) })));
}

/** The names of the operations that compute on the host from now on: those whose results start there. */
function watchHostOperations() {
  const [engine, backend, names] = [tf.engine(), tf.backend(), new Set()];
  const [runKernel, makeTensorInfo] = [
    engine.runKernel.bind(engine),
    backend.makeTensorInfo.bind(backend),
  ];
  const running = [];
  vi.spyOn(engine, 'runKernel').mockImplementation((name, ...rest) => {
    running.push(name);
    try {
      return runKernel(name, ...rest);
    } finally {
      running.pop();
    }
  });
  vi.spyOn(backend, 'makeTensorInfo').mockImplementation((shape, dtype, values) => {
    if (values) names.add(running.at(-1));
    return makeTensorInfo(shape, dtype, values);
  });
  onTestFinished(() => vi.restoreAllMocks());
  return names;
}

describeOnGpus('stock operations', () => {
  it.each(Object.entries(ON_THE_CARD))('run on the card: %s', async (_, compute) => {
    const onHost = watchHostOperations();
    await resultsOf(compute);
    expect([...onHost]).toEqual([]);
    await expectAsOnCpu(compute);
  });

  it.each(Object.entries(ON_THE_CPU))('still work, on the CPU: %s', async (_, compute) => {
    const onHost = watchHostOperations();
    await expectAsOnCpu(() => compute(tf.mul(normal(3, 8), 2)));
    expect(onHost.size).toBeGreaterThan(0);
  });

  it('are never left to the CPU by a solver', async () => {
    const onHost = watchHostOperations();
    for (const call of Object.values(CALLS)) await call();
    for (const options of Object.values(FIRST_ORDER_FITS)) {
      const brief = { solver: 'fista', maxIterations: 30, ...options };
      await fit(X, y, brief);
      await fit(X, labels, { ...brief, loss: 'logistic' });
    }
    const stack = { data: noisyBlocks(12, 4), width: 4, height: 4, depth: 3 };
    await denoiseImage(stack, { lambda: 0.1, sparsity: 0.01 });
    await deblurImage(stack, { psf: [[[1, 2]], [[1, 0]]], saturation: 0, maxIterations: 3 });
    vi.spyOn(tf.backend(), 'largestTensor').mockReturnValue(625);
    const tall = { data: noisyBlocks(70, 5), width: 5, height: 70 };
    await denoiseImage(tall, { tolerance: 1e-2, mask: scatteredMask(70, 5) });
    expect([...onHost]).toEqual([]);
  });

  it.each(Object.entries(FIRST_ORDER_LOSSES))(
    'bring a fit of %s near its optimum, all on the card',
    async (_, [response, loss]) => {
      const onHost = watchHostOperations();
      const options = { ...loss, penalty: 'group-lasso', groups: [0, 1, 0, 2, 2, 1, 3, 3] };
      Object.assign(options, { lambda1: 1, lambda2: 0.5 });
      const reached = await unfinished(X, response, { ...options, solver: 'fista' });
      const { coefficients } = await fit(X, response, options);
      expect(distance(reached, coefficients)).toBeLessThan(1e-3 * largest(coefficients));
      expect([...onHost]).toEqual([]);
    },
  );

  it('cannot be left to the CPU in a recorded iteration, which would repeat one result', () => {
    const before = tf.memory().numTensors;
    const recording = () => tf.backend().record(() => tf.cumsum(tf.neg(normal(3))));
    expect(() => tf.tidy(recording)).toThrow(/cannot read a tensor back/);
    expect(tf.memory().numTensors).toBe(before);
  });
});

describeOnGpus('a tensor', () => {
  it('stays on the card between operations, and its memory is used again', async () => {
    const { stream } = tf.backend().card;
    const chain = () => resultsOf(() => [tf.sum(tf.exp(tf.neg(tf.square(normal(300)))))]);
    await chain();
    const calls = vi.spyOn(stream, 'call');
    const attempts = vi.spyOn(stream, 'attempt');
    onTestFinished(() => vi.restoreAllMocks());
    await chain();
    const names = [...calls.mock.calls, ...attempts.mock.calls].map(([name]) => name);
    expect(names.filter((name) => name.startsWith('cuMem'))).toEqual([
      'cuMemcpyHtoDAsync_v2',
      'cuMemcpyDtoHAsync_v2',
    ]);
  });

  it('arrives whole, through more uploads than the staging buffer holds', async () => {
    const sizes = [...Array(24).fill(100_003), 600_001];
    const sums = await resultsOf(() =>
      sizes.map((size, at) => tf.max(tf.tensor(new Float32Array(size).fill(at)))),
    );
    expect(sums.map(({ values }) => values[0])).toEqual([...sizes.keys()]);
  });

  it('can be disposed of while it is read, and is read anew after a kernel has changed it', async () => {
    const before = tf.memory().numDataBuffers;
    const x = tf.tidy(() => tf.add(tf.tensor1d([1, 2]), 1));
    expect([...x.dataSync()]).toEqual([2, 3]);
    const source = 'fn run(group: i32, lane: i32) { x[lane] *= 2; }';
    dispatch({ source, inputs: {}, outputs: { x }, groups: 1, lanes: 2 });
    const reading = x.data();
    x.dispose();
    expect([...(await reading)]).toEqual([4, 6]);
    expect(tf.memory().numDataBuffers).toBe(before);
  });

  it('follows the program to another backend and back', async () => {
    const x = tf.tidy(() => tf.add(tf.tensor1d([1, 2]), 1));
    await useBackend('wasm');
    const doubled = tf.mul(x, x);
    await useBackend('cuda');
    expect((await resultsOf(() => [tf.add(doubled, x)]))[0].values).toEqual([6, 12]);
    tf.dispose([x, doubled]);
  });
});
