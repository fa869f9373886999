import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { overlap } from '../../src/cli/denoise/overlap.js';

/** Each file's steps take some turns of the event loop. `moments` lists what was going on after each change. */
function batch(files, onFailure = () => {}) {
  const [busy, moments, heard] = [new Set(), [], []];
  const step = async (name, at, signal) => {
    moments.push([...busy.add(`${name} ${at}`)].sort().join());
    for (let turn = 0; turn < (files[at][name] ?? 3); turn++) await nextTurn();
    busy.delete(`${name} ${at}`);
    signal?.throwIfAborted();
    if (files[at].failsTo === name) throw new Error(`cannot ${name}`);
  };
  const work = async (at, turns, signal) => {
    await turns.toRead(files[at].bytes ?? 1);
    await step('read', at);
    await turns.toSolve(() => step('solve', at, signal));
    await step('write', at);
    return `result ${at}`;
  };
  const done = overlap(files.length, work, {
    onResult: (result) => heard.push(result),
    onFailure: (error, at) => (heard.push(`${error.message} ${at}`), onFailure(error)),
  });
  return { done, moments, heard, busy };
}

test('a batch reads the next file and writes the last while it solves one', async () => {
  const { done, moments, heard } = batch([{ write: 40 }, {}, {}, {}, { solve: 20 }, {}, {}]);
  await done;
  expect(moments).toContain('read 2,solve 1,write 0');
  expect(heard).toEqual([0, 1, 2, 3, 4, 5, 6].map((at) => `result ${at}`));
  // Neither a slow write nor a slow solve lets files pile up.
  expect(
    moments.filter((moment) => /solve.*solve|read 3.*write 0|read 6.*solve 4/.test(moment)),
  ).toEqual([]);
});

test('a large file goes alone', async () => {
  const { done, moments } = batch([{}, { bytes: 1e9 }, {}]);
  await done;
  expect(moments.filter((moment) => moment.includes('1'))).toEqual([
    'read 1',
    'solve 1',
    'write 1',
  ]);
});

test('a failure in any step is reported in its place, and the others go on', async () => {
  const { done, moments, heard } = batch([
    { solve: 20 },
    { failsTo: 'read' },
    { failsTo: 'solve' },
    { failsTo: 'write' },
    {},
  ]);
  await done;
  expect(heard).toEqual([
    'result 0',
    'cannot read 1',
    'cannot solve 2',
    'cannot write 3',
    'result 4',
  ]);
  expect(moments.filter((moment) => /solve.*solve/.test(moment))).toEqual([]);
});

test('a failure that stops the batch leaves nothing running, and writes no more', async () => {
  const { done, moments, heard, busy } = batch([{ failsTo: 'solve' }, {}, {}, {}], (error) => {
    throw error;
  });
  await expect(done).rejects.toThrow('cannot solve');
  expect([heard, busy.size]).toEqual([['cannot solve 0'], 0]);
  expect(moments.join()).not.toMatch(/write|read 3/);
});
