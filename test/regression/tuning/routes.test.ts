import { afterEach, describe, expect, it, vi } from 'vitest';
import { Script } from '../../../kernels/runtime/scripts/script.js';
import { solve } from '../../../src/core/run.js';
import { FusefitError, useBackend } from '../../../src/index.js';
import { quickerRoute } from '../../../src/regression/tuning/route.js';
import { range } from '../../support/regression.js';

afterEach(() => vi.restoreAllMocks());

describe('the race between host and device', () => {
  const chunks = range(4, (fold) => ({ fold, points: [{ lambda1: 2 }, { lambda1: 1 }] }));

  /** Who gives the fits of two rounds, if the host takes 10 ticks a call and the device as listed. */
  function winners(deviceTicks) {
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    const route = (name, ticks) => async (own, onFits) => {
      const taken = ticks();
      if (taken instanceof Error) throw taken;
      now += taken;
      own.forEach((_, chunk) => onFits(name, chunk));
    };
    return solve({}, async (run) => {
      const device = route('device', () => deviceTicks.shift() ?? 1);
      const quicker = quickerRoute(
        route('host', () => 10),
        () => device,
        run,
      );
      const names = [];
      for (const round of range(2)) await quicker(chunks, (name) => (names[round] = name));
      return names;
    });
  }

  it('goes to a quicker device, whose first try may be slow', async () => {
    expect(await winners([50, 5])).toEqual(['device', 'device']);
  });

  it('stays on the host if both tries are slow', async () => {
    expect(await winners([50, 11])).toEqual(['host', 'host']);
  });

  it('returns to the host when the winner fails', async () => {
    const failure = new FusefitError('BACKEND_FAILED', 'Out of memory.');
    expect(await winners([5, 5, failure])).toEqual(['device', 'host']);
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
