import { afterEach, describe, expect, it, vi } from 'vitest';
import { Script } from '../../../kernels/runtime/scripts/script.js';
import { solve } from '../../../src/core/run.js';
import { FusefitError, useBackend } from '../../../src/index.js';
import { quickerRoute } from '../../../src/regression/tuning/route.js';
import { range } from '../../support/regression.js';

afterEach(() => vi.restoreAllMocks());

describe('the race between host and device', () => {
  /**
   * Who gives the fits of each round, and how many fits each is given in all. The host takes 10 ticks a
   * call or as listed, and the device 1 or as listed, with a checkpoint on each side.
   */
  async function race(deviceTicks, { length = 1, rounds = 3, hostTicks = [], isSure } = {}) {
    await useBackend('wasm', { threads: 1 });
    const points = range(length, (at) => ({ lambda1: length - at }));
    const chunks = range(4, (fold) => ({ fold, points }));
    const given = { host: 0, device: 0 };
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    const route = (name, ticks, run) => async (own, onFits) => {
      given[name] += own.length * own[0].points.length;
      await run.checkpoint();
      const taken = ticks();
      if (taken instanceof Error) throw taken;
      now += taken;
      await run.checkpoint();
      own.forEach((_, chunk) => onFits(name, chunk));
    };
    return solve({}, async (run) => {
      const quicker = quickerRoute(
        route('host', () => hostTicks.shift() ?? 10, run),
        (checked) => route('device', () => deviceTicks.shift() ?? 1, checked),
        run,
        isSure,
      );
      const winners = [];
      for (const round of range(rounds)) await quicker(chunks, (name) => (winners[round] = name));
      return { winners, given, warnings: run.warnings };
    });
  }

  it('is not run for a device that is sure to win, until that fails', async () => {
    const fault = new FusefitError('BACKEND_FAILED', 'It was lost.');
    expect(await race([100, 100, fault], { rounds: 4, isSure: true })).toMatchObject({
      winners: ['device', 'device', 'host', 'host'],
      given: { host: 8, device: 12 },
    });
  });

  it('gives a quicker device each round once, and the host one sample', async () => {
    expect(await race([])).toEqual({
      winners: ['device', 'device', 'device'],
      given: { host: 4, device: 12 },
      warnings: [],
    });
  });

  it('forgives one slow round, but not two in a row', async () => {
    expect((await race([50, 5, 50], { rounds: 4 })).winners).toEqual([
      'host',
      'device',
      'host',
      'device',
    ]);
    expect(await race([50, 11])).toMatchObject({
      winners: ['host', 'host', 'host'],
      given: { device: 8 },
    });
  });

  it('allows for rounds that are harder on the host too', async () => {
    const { winners } = await race([15, 45, 80], { hostTicks: [10, 30, 90] });
    expect(winners).toEqual(['host', 'host', 'device']);
  });

  it('sends whole tracks where their middle points were quicker', async () => {
    const tracks = { length: 10, rounds: 1 };
    expect(await race([50, 5, 500], tracks)).toMatchObject({
      winners: ['device'],
      given: { host: 4, device: 48 },
    });
    expect(await race([50, 11], tracks)).toMatchObject({
      winners: ['host'],
      given: { host: 44, device: 8 },
    });
  });

  it('returns to the host with a warning when the device fails', async () => {
    const failure = new FusefitError('BACKEND_FAILED', 'Out of memory.');
    expect(await race([5, failure])).toMatchObject({
      winners: ['device', 'host', 'host'],
      warnings: ['The grid was finished on the CPU. Out of memory.'],
    });
  });
});

it('a task whose worker dies is run by the caller', async () => {
  await useBackend('wasm', { threads: 2 });
  const dying = new Script(`listen(({ kind, words }) => {
    if (kind !== 'round') return;
    Atomics.store(words, 2 + Atomics.add(words, 0, 1), 1);
    throw new Error('The end');
  });`);
  const job = dying.open({});
  const results = [];
  // The caller keeps to its first task until the worker has taken the second, and died.
  const death = () => vi.waitUntil(() => dying.workers.length > 0 && !dying.workers[0], 60_000);
  await job.run({
    tasks: ['a', 'b'],
    runHere: (task) => death().then(() => task.toUpperCase()),
    onResult: (result, task) => (results[task] = result),
    whileWaiting: async () => {},
  });
  expect(results).toEqual(['A', 'B']);
});
