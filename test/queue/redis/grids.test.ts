import { inspect } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { crossValidate, dawClusteredLasso } from '../../../src/index.js';
import { encode } from '../../../src/queue/codec.js';
import { connect } from '../../../src/queue/index.js';
import { cut } from '../../../src/queue/pieces.js';
import { Submitter } from '../../../src/queue/submitter.js';
import { compress, sparseCounts } from '../../support/sparse.js';
import { Cluster, until } from '../cluster.js';
import { findings, problem } from '../problems.js';

const cluster = new Cluster();
let queue, workers;

beforeAll(async () => {
  await cluster.start();
  workers = await Promise.all([cluster.worker(), cluster.worker(['--threads', '2'])]);
  queue = await connect(cluster.url);
});
afterAll(async () => {
  await queue?.close();
  await cluster.stop();
});

const [X, y] = problem(40, 60);
const labels = y.map((value) => Number(value > 0));
const held = problem(20, 60);
const small = { gridSize: 3, folds: 3 };
const rows = [{ indices: [0, 5, 9], values: [1, -2, 1] }];

test.each([
  ['a search', [X, y], { penalty: 'fused-lasso', folds: 3, predictions: true }],
  ['a condensed X', problem(900, 6), { standardize: true }],
  ['genotypes', problem(40, 60, Int8Array), { penalty: 'absolute-fused-lasso', ...small }],
  ['a sparse X', [compress(sparseCounts(40, 60, 0.2).X), y], { standardize: true, ...small }],
  [
    'counts with an offset and bounds',
    [X, y.map((value) => Math.round(Math.abs(value)))],
    { loss: 'poisson', offset: y.map(Math.sin), lower: 0, ...small },
  ],
  [
    'groups',
    [X, y],
    { penalty: 'group-lasso', groups: Array.from({ length: 60 }, (_, at) => at >> 2), ...small },
  ],
  [
    'three classes',
    [X, labels.map((label, row) => (row % 4 ? label : 2))],
    { loss: 'multinomial', predictions: true, ...small },
  ],
  [
    'tied times',
    [X, { time: y.map((value) => Math.round(Math.abs(value))), event: labels }],
    { ties: 'breslow', ...small },
  ],
  ['outliers', [X, y], { loss: 'huber', ...small }],
  ['classes', [X, labels], { loss: 'logistic', measure: 'auc', folds: 3 }],
  [
    'validation rows',
    [X, y],
    { penalty: 'oscar', validation: { X: held[0], y: held[1] }, gridSize: 3 },
  ],
  [
    'a grid',
    [X, y],
    { penalty: 'smooth-lasso', structure: { kind: 'grid', shape: [6, 10] }, ...small },
  ],
  [
    'any D',
    [X, y],
    { penalty: 'generalized-lasso', structure: { kind: 'matrix', rows }, ...small },
  ],
  ['ordered folds', [X, y], { penalty: 'bar', gridSize: 4, folds: { count: 3, ordered: true } }],
])('workers give the local result for %s', async (_, data, options) => {
  const sent = () => cluster.client.get('fusefit:grids:id').then(Number);
  const [before, progress] = [await sent(), []];
  const onProgress = ({ stage, fraction }) =>
    stage === 'cross-validating' && progress.push(fraction);
  const remote = await crossValidate(...data, { ...options, queue, onProgress });
  const remoteProgress = progress.splice(0);
  expect(findings(remote)).toEqual(
    findings(await crossValidate(...data, { ...options, onProgress })),
  );
  expect(remoteProgress).toEqual(progress);
  expect(await sent()).toBeGreaterThan(before);
});

test("DAW's first stage goes to the workers", async () => {
  const [data, options] = [problem(30, 5), { ...small, rounds: 1 }];
  const before = await cluster.client.get('fusefit:grids:id');
  const remote = await dawClusteredLasso(...data, { ...options, queue });
  expect(findings(remote)).toEqual(findings(await dawClusteredLasso(...data, options)));
  expect(await cluster.client.get('fusefit:grids:id')).not.toBe(before);
});

test('calls share a queue, even equal ones', async () => {
  const all = [small, small, { ...small, gridSize: 4 }];
  const run = (more) =>
    Promise.all(all.map((options) => crossValidate(X, y, { ...options, ...more })));
  expect((await run({ queue })).map(findings)).toEqual((await run({})).map(findings));
});

test('an X of several pieces goes to each worker once, over two runs', async () => {
  const wide = problem(50, 12_000);
  const before = await cluster.figure('total_net_output_bytes');
  for (const lambda1 of [400, 300]) {
    const options = { lambda1, folds: 5 };
    const remote = await crossValidate(...wide, { ...options, queue });
    expect(findings(remote)).toEqual(findings(await crossValidate(...wide, options)));
  }
  const copies =
    ((await cluster.figure('total_net_output_bytes')) - before) / wide[0].data.byteLength;
  expect(copies).toBeGreaterThan(1);
  expect(copies).toBeLessThan(2.2);
});

test("a fold's error is the local one", async () => {
  const options = { loss: 'logistic', lambda1: 1, folds: labels };
  const fails = (more) => crossValidate(X, labels, { ...options, ...more }).catch((error) => error);
  const { code, message } = await fails({});
  expect(message).toMatch(/fold/);
  expect(await fails({ queue })).toMatchObject({ code, message: expect.stringMatching(/fold/) });
});

test('an abort rejects with its reason, and withdraws the jobs', async () => {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  const options = { queue, gridSize: 10, folds: 40, signal: controller.signal, onProgress };
  await expect(crossValidate(X, y, options)).rejects.toThrow('enough');
  await until(
    async () => (await cluster.client.keys(`fusefit:grids:${'?'.repeat(65)}`)).length === 0,
  );
  expect(await cluster.client.keys('fusefit:wanted:*')).toEqual([]);
});

test('a solver that workers lack stays here, with a warning', async () => {
  const { warnings } = await crossValidate(X, y, { ...small, solver: 'fista', queue });
  expect(warnings.join()).toMatch('scored on this machine');
});

test('a malformed job ends its run, and not its worker', async () => {
  const submitter = await Submitter.connect(cluster.url);
  const pieces = new Map();
  const shared = await cut(encode({ job: { options: { penalty: 'lassoo' } } }), pieces);
  const onFailure = (error) => {
    throw error;
  };
  await expect(
    submitter
      .submit({ kind: 'grids', shared, pieces })
      .complete({ tasks: [encode({})], onFailure }),
  ).rejects.toThrow(/malformed: penalty cannot be "lassoo"/);
  await submitter.close();
  expect(workers.filter(({ hasEnded }) => hasEnded)).toEqual([]);
});

test('a wrong password is told, and no password is shown', async () => {
  const error = await connect(cluster.url.replace('sesame', 'barley')).catch((error) => error);
  expect(error.message).toMatch(/Cannot connect.*WRONGPASS/);
  expect(inspect([error, queue], { depth: 9, showHidden: true })).not.toMatch(/sesame|barley/);
});

test('once all have stopped, the data is gone and every key expires', async () => {
  await queue.close();
  await expect(crossValidate(X, y, { queue })).rejects.toThrow('has been closed');
  for (const { status, stderr } of await Promise.all(workers.map((one) => one.kill('SIGTERM')))) {
    expect(status).toBe(0);
    expect(stderr).toMatch(/Stopped after [1-9]/);
    expect(stderr).not.toMatch('sesame');
  }
  const keys = await cluster.client.keys('*');
  expect(keys.filter((key) => /piece|wanted/.test(key))).toEqual([]);
  expect(await Promise.all(keys.map((key) => cluster.client.ttl(key)))).not.toContain(-1);
});
