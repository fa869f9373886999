import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { crossValidate } from '../../../src/index.js';
import { Link } from '../../../src/queue/link.js';
import { connect } from '../../../src/queue/index.js';
import { Listener } from '../../../src/queue/worker/listener.js';
import { fusefit } from '../../cli/command.js';
import { Cluster, until } from '../cluster.js';
import { findings, problem } from '../problems.js';

const [X, y] = problem(60, 80);
const FOLDS = 30;
const options = { gridSize: 10, folds: FOLDS };
let cluster, queue, notices;

beforeEach(async () => {
  cluster = await new Cluster().start();
  notices = [];
  queue = await connect(cluster.url, { onNotice: (notice) => notices.push(notice) });
});
afterEach(async () => {
  await queue.close();
  await cluster.stop();
});

const count = (list) => cluster.client.llen(`fusefit:grids:${list}`);

/** Calls `upset` at the first result, when all the other chunks are still to come. */
async function expectToSurvive(upset) {
  const local = findings(await crossValidate(X, y, options));
  let upsetting;
  const onProgress = ({ stage }) => stage === 'cross-validating' && (upsetting ??= upset());
  expect(findings(await crossValidate(X, y, { ...options, queue, onProgress }))).toEqual(local);
  await upsetting;
}

test("a killed worker's job is run again", async () => {
  const first = await cluster.worker(['--lock', '1']);
  await expectToSurvive(async () => {
    await first.kill();
    expect(await count('active')).toBe(1);
    await cluster.worker(['--lock', '1']);
  });
});

test('Redis is killed, and comes back with its data or without', async () => {
  await cluster.worker(['--lock', '1']);
  for (const persists of [true, false]) {
    await expectToSurvive(() => cluster.redis.kill().then(() => cluster.start({ persists })));
  }
});

test('a killed submitter picks up the finished chunks', async () => {
  const table = join(cluster.folder, 'data.csv');
  const lines = y.map((value, row) => [value, ...X.data.subarray(80 * row, 80 * row + 80)]);
  writeFileSync(table, [['y', ...lines[0].slice(1).map((_, at) => `x${at}`)], ...lines].join('\n'));
  const fit = ['fit', table, '-r', 'y', '--lambda1', '90,30,3', '--folds', `${FOLDS}`, '--json'];
  const queued = [...fit, '--queue', `redis://127.0.0.1:${cluster.port}`];
  const env = { ...process.env, FUSEFIT_QUEUE_PASSWORD: cluster.password };
  const alone = await fusefit`fit ${table} -r y --lambda1 90,30,3 --folds ${`${FOLDS}`} --json`;

  await (await cluster.command(queued, { env }).says(/No worker is listening for grids/)).kill();
  const worker = await cluster.worker();
  await until(async () => (await count('wait')) + (await count('active')) === 0);
  expect((await worker.kill('SIGTERM')).stderr).toMatch(`Stopped after ${FOLDS + 1} jobs`);

  // Only the second round is sent: the held-out predictions of each fold.
  const again = cluster.command(queued, { env });
  await until(async () => (await count('wait')) > 0);
  expect(await count('wait')).toBe(FOLDS);
  const last = await cluster.worker();
  expect(await again.ended).toMatchObject({ status: 0, stdout: alone.stdout });
  expect((await last.kill('SIGTERM')).stderr).toMatch(`Stopped after ${FOLDS} jobs`);
});

/** Runs a grid on a worker in this process, after `spoil` has had the first job's key. That may return how to solve. */
async function failureAfter(spoil) {
  const failure = crossValidate(X, y, { queue }).catch((error) => error);
  await until(async () => (await count('wait')) > 0);
  const key = `fusefit:grids:${await cluster.client.lindex('fusefit:grids:wait', -1)}`;
  const solve = await spoil(key);
  const link = await Link.open(cluster.url, () => {});
  const worker = new Listener(link, { capacities: [['grids', 1]], lockSeconds: 15 }, solve);
  await failure;
  await worker.stop();
  link.close();
  return failure;
}

test.each([
  [{ release: '0.0.1' }, 'UNSUPPORTED_VERSION', /worker runs fusefit .* came from 0\.0\.1/],
  [{ task: 'AAAA' }, 'INVALID_INPUT', /malformed: it does not match its hash/],
])('a job with %o is refused', async (change, code, message) => {
  const failure = await failureAfter(async (key) => {
    const data = JSON.parse(await cluster.client.hget(key, 'data'));
    await cluster.client.hset(key, 'data', JSON.stringify({ ...data, ...change }));
  });
  expect(failure).toMatchObject({ code, message: expect.stringMatching(message) });
});

test('a job that keeps failing ends the run with its cause', async () => {
  const jobs = [];
  const solve = async (job) => {
    jobs.push(job);
    throw new RangeError('out of memory');
  };
  expect((await failureAfter(() => solve)).message).toMatch(/failed 3 times.*out of memory/);
  const attempts = jobs.filter(({ task }) => task.equals(jobs[0].task));
  expect(attempts.map(({ isRerun }) => isRerun)).toEqual([false, true, true]);
});

test('a Redis that is full, or stays away, ends the run', async () => {
  await cluster.client.config('SET', 'maxmemory', '1');
  await expect(crossValidate(X, y, { queue })).rejects.toThrow(/answered: OOM/);

  const impatient = await connect(cluster.url, { patience: 1 });
  await cluster.redis.kill();
  await expect(crossValidate(X, y, { queue: impatient })).rejects.toThrow('has not answered');
  await expect(connect(cluster.url)).rejects.toThrow(/Cannot connect.*ECONNREFUSED/);
  await impatient.close();
  await until(() => notices.length > 0);
  expect(notices[0]).toMatch('does not answer');
});
