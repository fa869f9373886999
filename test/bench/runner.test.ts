import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ResultFiles } from '../../bench/pack/results.js';
import { RECORD_MARK, runSteps } from '../../bench/pack/runner.js';
import { temporaryFolder } from '../support/folder.js';

const inFolder = temporaryFolder();

const say = (record) => `echo '${RECORD_MARK}${JSON.stringify(record)}'`;
const step = (name, script, weight = 1) => ({
  name,
  weight,
  prepare: () => ({ command: ['sh', '-c', script] }),
});

async function run(name, steps, budget = { seconds: 200 }) {
  await runSteps(steps, budget, new ResultFiles(inFolder(name), {}, () => ''));
  const read = (file) => readFileSync(inFolder(`${name}/${file}`), 'utf8');
  return { ...JSON.parse(read('results.json')), log: read('log.txt') };
}

describe.skipIf(process.platform !== 'linux')("the pack's steps", () => {
  it('go on after one that fails, crashes or cannot start, and keep what it had found', async () => {
    const { steps, records, log } = await run('failures', [
      step('fails', `${say({ value: 1 })}; echo 'no memory' >&2; exit 3`),
      step('crashes', `printf '${RECORD_MARK}{"val'; kill -KILL $$`),
      { name: 'absent', weight: 1, prepare: () => ({ command: [inFolder('absent')] }) },
      step('works', say({ value: 2 })),
    ]);
    expect(steps).toMatchObject([
      { status: 'failed', reason: 'It ended with 3.\nno memory' },
      { status: 'failed', reason: expect.stringContaining('SIGKILL') },
      { status: 'failed', reason: expect.stringContaining('ENOENT') },
      { status: 'done' },
    ]);
    expect(records).toEqual([
      { step: 'fails', value: 1 },
      { step: 'works', value: 2 },
    ]);
    expect(log).toContain('[fails] no memory');
  });

  it('go on after one that hangs, which is ended with all that it started', async () => {
    const hang = `trap '' TERM; sleep 600 & echo $!; wait`;
    const { steps, log } = await run('hang', [step('hangs', hang), step('works', 'true', 199)]);
    expect(steps.map(({ status }) => status)).toEqual(['timed out', 'done']);
    const status = `/proc/${/\d+/.exec(log)[0]}/stat`;
    // In a container, nothing may collect an orphan that has ended.
    const isRunning = () => existsSync(status) && !readFileSync(status, 'utf8').includes(') Z');
    await expect.poll(isRunning, { timeout: 60_000 }).toBe(false);
  });

  it('have their results written while they run', async () => {
    const file = inFolder('early/results.json');
    const untilWritten = `until grep -q 12345 '${file}'; do sleep 0.01; done`;
    const { steps } = await run('early', [step('waits', `${say({ a: 12345 })}; ${untilWritten}`)]);
    expect(steps).toMatchObject([{ status: 'done' }]);
  });

  it('are left out once the budget is spent', async () => {
    const budget = { seconds: 1, leastSeconds: 2 };
    const { steps, records } = await run('spent', [step('late', say({}))], budget);
    expect([steps[0].status, records]).toEqual(['no time left', []]);
  });
});
