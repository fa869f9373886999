// These mostly wait, so they run side by side, each with a Redis of its own.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { crossValidate } from '../../../src/index.js';
import { connect } from '../../../src/queue/index.js';
import { Link } from '../../../src/queue/link.js';
import { Listener } from '../../../src/queue/worker/listener.js';
import { Cluster, until } from '../cluster.js';
import { Network } from '../network.js';
import { findings, problem } from '../problems.js';

vi.setConfig({ maxConcurrency: 20 });

const [X, y] = problem(30, 40);
const options = { lambda1: [30, 3], folds: 3 };
let local;

beforeAll(async () => {
  local = findings(await crossValidate(X, y, options));
});

/** A Redis, a network to it at `url`, and a way to submit. All end with the test. */
async function setUp({ onTestFinished }, more = []) {
  const cluster = new Cluster();
  onTestFinished(() => cluster.stop());
  await cluster.start({ more, persists: false });
  const network = new Network(cluster.port);
  onTestFinished(() => network.close());
  const notices = [];
  async function submit(url, patience?) {
    const queue = await connect(url, { patience, onNotice: (notice) => notices.push(notice) });
    return crossValidate(X, y, { ...options, queue })
      .then(findings)
      .finally(queue.close);
  }
  const hears = (pattern) => until(() => pattern.test(notices.join()));
  async function userWith(rules) {
    await cluster.client.acl('SETUSER', 'lab', 'reset', 'on', '>secret', ...rules.split(' '));
    return `redis://lab:secret@127.0.0.1:${cluster.port}`;
  }
  return {
    cluster,
    network,
    url: await network.open(cluster.url),
    submit,
    notices,
    hears,
    userWith,
  };
}

describe.concurrent('a queue', () => {
  test("replaces a worker's silent connections, and those that never greet", async (context) => {
    const { cluster, network, url, submit } = await setUp(context);
    const worker = await cluster.worker([], { url });
    network.drops = () => true;
    network.silence();
    const before = network.connections.length;
    const since = (pattern) =>
      network.connections.slice(before).filter(({ sent }) => pattern.test(sent));
    // Only the blocking connection has a name.
    await until(() => since(/setname/i).length > 0);
    await worker.says(/does not answer/);
    network.drops = () => false;
    expect(await submit(cluster.url)).toEqual(local);
    await worker.says(/is back/);
    await until(() => since(/bzpopmin/i).length > 0);
  });

  test("replaces a submitter's silent stream", async (context) => {
    const { cluster, network, url, submit } = await setUp(context);
    network.drops = ({ sent }) =>
      /BLOCK/.test(sent) && !network.connections.some(({ isSilent }) => isSilent);
    const [found] = await Promise.all([submit(url), cluster.worker()]);
    expect(found).toEqual(local);
    expect(network.connections.filter(({ isSilent }) => isSilent)).toHaveLength(1);
  });

  test('runs out of patience with a stream that stays silent', async (context) => {
    const { network, url, submit } = await setUp(context);
    network.drops = ({ sent }) => /BLOCK/.test(sent);
    await expect(submit(url, 4)).rejects.toThrow('has not answered for 4 s');
  });

  test('does not break off a slow upload', async (context) => {
    const { network, url } = await setUp(context);
    const link = await Link.open(url, () => {}, 600);
    context.onTestFinished(() => link.close());
    const [near] = network.connections.at(-1).sockets;
    near.pause();
    const upload = link.client.set('piece', Buffer.alloc(1 << 22));
    await until(() => link.main.silentSeconds >= 5 || network.connections.length > 1);
    near.resume();
    expect([await upload, network.connections.length]).toEqual(['OK', 1]);
  });

  test('follows a failover, on both sides', async (context) => {
    const { cluster, network, url, submit, hears } = await setUp(context);
    const next = await setUp(context);
    const worker = await cluster.worker([], { url });
    // So the run is under way, and has no result, when its server becomes a replica.
    void worker.kill('SIGSTOP');
    const found = submit(url);
    await until(() => cluster.client.exists('fusefit:grids:wait'));
    await cluster.client.replicaof('127.0.0.1', next.cluster.port);
    void worker.kill('SIGCONT');
    await Promise.all([hears(/read-only replica/), worker.says(/read-only replica/)]);
    network.port = next.cluster.port;
    expect(await found).toEqual(local);
    expect(worker.stderr).not.toMatch(/READONLY|UNBLOCKED|Warning/);
  });

  test('lets a worker stop while it is between two attempts to connect', async (context) => {
    const { cluster } = await setUp(context);
    const link = await Link.open(cluster.url, () => {});
    context.onTestFinished(() => link.close());
    const listener = new Listener(link, { capacities: [['grids', 1]], lockSeconds: 15 });
    const [{ client }] = link.bullmqConnections;
    await until(async () => /cmd=bzpopmin/.test(await cluster.client.client('LIST')));
    await new Promise((resolve) => client.once('reconnecting', resolve).stream.destroy());
    await listener.stop();
    expect(client.status).toBe('end');
  });

  test('names a server that stays a replica', async (context) => {
    const { cluster, submit } = await setUp(context);
    const next = await setUp(context);
    const failure = submit(cluster.url, 4).catch((error) => error);
    await until(() => cluster.client.exists('fusefit:grids:wait'));
    await cluster.client.replicaof('127.0.0.1', next.cluster.port);
    await expect(connect(cluster.url)).rejects.toThrow(/Cannot connect.*read-only replica/);
    expect((await failure).message).toMatch(/no writes for 4 s: it is a read-only replica/);
  });

  test('refuses a Redis Cluster, with slots or without', async (context) => {
    const { cluster, userWith } = await setUp(context, ['--cluster-enabled', 'yes']);
    const refuses = (url) => expect(connect(url)).rejects.toThrow(/Cannot connect.*Redis Cluster/);
    await refuses(cluster.url);
    await cluster.client.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
    await until(async () => /state:ok/.test(await cluster.client.cluster('INFO')));
    for (const url of [cluster.url, `${cluster.url}/2`, await userWith('~* +@all -info -cluster')])
      await refuses(url);
  });

  test('works for a user who may not run INFO or list clients', async (context) => {
    const { cluster, submit, hears, userWith } = await setUp(context);
    const url = await userWith('~fusefit:* +@all -@dangerous');
    const found = submit(url);
    await hears(/No worker is listening/);
    const worker = await cluster.worker([], { url });
    expect(await found).toEqual(local);
    expect(worker.stderr).toMatch(/^Listening.*\n$/);
  });

  test('names what a user may not do', async (context) => {
    const { cluster, submit, userWith } = await setUp(context);
    for (const rules of ['~* +@all -@scripting', '~other:* +@all'])
      await expect(connect(await userWith(rules))).rejects.toThrow(/NOPERM.*ACL rules/);
    const url = await userWith('~* +@all -@list');
    await expect(submit(url)).rejects.toThrow(/Cannot use.*ACL rules/);
    expect(await cluster.client.keys(`fusefit:grids:${'?'.repeat(65)}`)).toEqual([]);
    const worker = cluster.command(['worker', '--queue', url, '--backend', 'wasm']);
    expect(await worker.ended).toMatchObject({ status: 1, stderr: expect.stringMatching('ACL') });
  });

  test('works where INFO is unknown, and warns of eviction where it is known', async (context) => {
    const renamed = await setUp(context, ['--rename-command', 'INFO', '']);
    await (await connect(renamed.cluster.url)).close();
    const { cluster, notices } = await setUp(context, ['--maxmemory-policy', 'allkeys-lru']);
    await (await connect(cluster.url, { onNotice: (notice) => notices.push(notice) })).close();
    expect(notices).toEqual([expect.stringMatching('allkeys-lru')]);
  });

  test("renews a job's lock during a step that holds the thread", async (context) => {
    const { cluster, submit } = await setUp(context);
    const { client, folder } = cluster;
    const main = fileURLToPath(new URL('../long-step.js', import.meta.url));
    const worker = await cluster.worker(['--lock', '8'], { main, cwd: folder });
    const found = submit(cluster.url);
    await worker.says(/Holding/);
    const [lock] = await client.keys('fusefit:grids:*:lock');
    for (let last = Infinity, left; (left = await client.pttl(lock)) <= last; last = left) {
      expect(left).toBeGreaterThan(0);
      await sleep(50);
    }
    writeFileSync(join(folder, 'go'), '');
    expect(await found).toEqual(local);
  });
});
