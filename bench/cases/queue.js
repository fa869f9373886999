// FUSEFIT_BENCH_POINTS shortens the grid: it is the number of values of lambda1, 20 by default.
import assert from 'node:assert/strict';
import { Cluster } from '../../test/queue/cluster.js';
import { measure } from '../measure.js';
import { geometric, simulate, sparseProblem } from '../regression/problems.js';

const POINTS = Number(process.env.FUSEFIT_BENCH_POINTS ?? 20);
const MODELLED_WORKERS = [10, 100, 1000];
/** Assumed, not measured: Redis has a link of 1 Gbit/s. */
const BYTES_A_SECOND = 125e6;

const rounded = (value) => Number(value.toPrecision(3));

/** Running totals, of which `spent` takes differences. */
async function totals(cluster) {
  const sum = async (...names) =>
    (await Promise.all(names.map((name) => cluster.figure(name)))).reduce((a, b) => a + b);
  const { user, system } = process.cpuUsage();
  return {
    chunks: Number(await cluster.client.get('fusefit:grids:id')),
    bytes: await sum('total_net_input_bytes', 'total_net_output_bytes'),
    redisSeconds: await sum('used_cpu_user', 'used_cpu_sys'),
    ownSeconds: (user + system) / 1e6,
    seconds: performance.now() / 1000,
  };
}

async function spent(cluster, call) {
  const before = await totals(cluster);
  const result = await call();
  const after = Object.entries(await totals(cluster));
  return { result, ...Object.fromEntries(after.map(([name, sum]) => [name, sum - before[name]])) };
}

/** What a chunk costs on a queue, from a grid whose chunks take next to no solving. */
async function costsOfChunk(cluster, crossValidate, queue) {
  const { X, y } = simulate(100, [1, -1], 1);
  const options = {
    penalty: 'elastic-net',
    lambda1: 1,
    lambda2: geometric(9, 0.1, 10),
    folds: 100,
  };
  const call = (more) => () => crossValidate(X, y, { ...options, ...more });
  const here = await measure(call({}), { repeats: 3, threads: 1 });
  await call({ queue })();
  const { chunks, seconds, redisSeconds, ownSeconds } = await spent(cluster, call({ queue }));
  return {
    overhead: (seconds - here.timing.seconds) / chunks,
    redis: redisSeconds / chunks,
    submitter: ownSeconds / chunks,
  };
}

/** The predicted time on `workers`, assuming equal chunks in a single round. */
function model({ chunks, seconds, serial, chunkBytes, dataBytes }, costs, workers) {
  const limits = {
    [workers < chunks ? 'the workers' : 'the number of chunks']:
      (Math.ceil(chunks / workers) * (seconds - serial)) / chunks,
    Redis: chunks * costs.redis,
    'the submitter': chunks * costs.submitter,
    'the network': (chunks * chunkBytes) / BYTES_A_SECOND,
  };
  const [limit, parallel] = Object.entries(limits).sort((a, b) => b[1] - a[1])[0];
  const sending = ((Math.min(workers, chunks) + 1) * dataBytes) / BYTES_A_SECOND;
  const parts = `${rounded(serial)} s serial, ${rounded(sending)} s to send X, ${rounded(parallel)} s set by ${limit}`;
  return `${workers} workers ${rounded(seconds / (serial + sending + parallel))}× (${parts})`;
}

export default {
  async 'crossValidate on a queue, two workers against one'() {
    const { crossValidate } = await import('fusefit');
    const { connect } = await import('fusefit/queue');
    const { X, y } = sparseProblem(500, 2000);
    const options = {
      ...{ penalty: 'fused-lasso', folds: 10, tolerance: 1e-9 },
      ...{ lambda1: geometric(300, 0.01, POINTS), lambda2: geometric(30, 0.01, POINTS >> 1 || 1) },
    };
    const cluster = new Cluster();
    let queue;
    try {
      await cluster.start();
      await cluster.worker();
      queue = await connect(cluster.url);
      const costs = await costsOfChunk(cluster, crossValidate, queue);
      const call = () => crossValidate(X, y, { ...options, queue });
      const one = await spent(cluster, call);
      await cluster.killCommands();
      await Promise.all([cluster.worker(), cluster.worker()]);
      const two = await spent(cluster, call);
      assert.deepEqual(two.result.scores, one.result.scores);
      assert.deepEqual(two.result.model.coefficients, one.result.model.coefficients);

      const dataBytes = X.data.byteLength;
      // X goes once to Redis, and once to the worker.
      const chunkBytes = (one.bytes - 2 * dataBytes) / one.chunks;
      // All of the submitter's own work is taken as serial.
      const grid = { ...one, serial: one.ownSeconds, chunkBytes, dataBytes };
      const inMilliseconds = (seconds) => `${rounded(1000 * seconds)} ms`;
      const note = [
        `${one.chunks} chunks of ${inMilliseconds(one.seconds / one.chunks)}; X has ${dataBytes / 1e6} MB`,
        `each chunk: ${rounded(chunkBytes / 1000)} kB in and out of Redis, ${inMilliseconds(costs.overhead)} of overhead`,
        `CPU for each chunk: ${inMilliseconds(costs.redis)} in Redis, ${inMilliseconds(costs.submitter)} in the submitter`,
        'A MODEL, not measured, of the speed-up over one worker, with Redis on 1 Gbit/s:',
        ...MODELLED_WORKERS.map((workers) => `  ${model(grid, costs, workers)}`),
      ].join(`\n${' '.repeat(16)}`);
      const accuracy = `${one.result.scores.length} scores and the model equal`;
      const peer = { name: 'one worker', seconds: one.seconds, accuracy };
      return { seconds: two.seconds, cold: two.seconds, accuracy, peer, reach: 1.7, note };
    } finally {
      await queue?.close();
      await cluster.stop();
    }
  },
};
