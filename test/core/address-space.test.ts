// The command and the library under `ulimit -v`, as a cluster's scheduler sets it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { noisyBlocks } from '../support/image-reference.js';
import { runNode, runProgram } from '../support/program.js';

const FLAG = '--disable-wasm-trap-handler';
const main = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
const pathOf = temporaryFolder();
const onLinux = describe.runIf(process.platform === 'linux');

onLinux('the command under a limit on virtual memory', () => {
  function denoise(gigabytes, threads = 2) {
    const output = pathOf(`${gigabytes}.png`);
    const line = [
      'denoise',
      pathOf('noisy.png'),
      '-o',
      output,
      '--lambda=9',
      `--threads=${threads}`,
    ];
    const run = runNode([main, ...line], { gigabytes });
    expect(run).toEqual({ status: 0, output: expect.stringMatching(/^.* → .*\n$/) });
    return readFileSync(output);
  }

  let unlimited;
  beforeAll(async () => {
    const data = Uint8Array.from(noisyBlocks(600, 600, { seed: 1 }), (value) => 64 + 100 * value);
    await writeImage(pathOf('noisy.png'), { data, width: 600, height: 600 });
    unlimited = denoise(0);
  });

  // A cluster's node has many cores, and each thread takes address space.
  it.each([
    [4, 64],
    [8, 2],
    [12, 2],
    [20, 2],
  ])('writes the same picture in %d GB, on %d threads', (gigabytes, threads) => {
    expect(denoise(gigabytes, threads).equals(unlimited)).toBe(true);
  });

  it('keeps its input, its output and its exit code', () => {
    const segment = (input) =>
      runNode([main, 'segment', '--lambda', '1', '--json'], { gigabytes: 4, input });
    expect(JSON.parse(segment('y\n0\n0\n3\n3\n').output).values).toEqual([0.5, 0.5, 2.5, 2.5]);
    expect(segment('')).toEqual({ status: 2, output: expect.stringMatching(/^error: /) });
  });

  it('ends altogether when the scheduler ends it', async () => {
    const announce = `data:text/javascript,if (process.execArgv.includes('${FLAG}')) console.log(process.pid)`;
    const line = [process.execPath, '--import', announce, main, 'segment'];
    const job = spawn('sh', ['-c', 'ulimit -v 4000000 && exec "$@"', 'sh', ...line]);
    const [relaunched] = await once(job.stdout, 'data');
    job.kill('SIGTERM');
    expect(await once(job, 'exit')).toEqual([null, 'SIGTERM']);
    expect(existsSync(`/proc/${parseInt(relaunched)}`)).toBe(false);
  });
});

onLinux('the library under a limit on virtual memory', () => {
  const attempt = (call) => `
    import * as tf from '@tensorflow/tfjs-core';
    import { denoiseImage, denoiseSignal, useBackend } from 'fusefit';
    try { console.log(String(${call})); } catch (error) { console.log(error.code, error.message); }`;
  const solve = attempt('(await denoiseSignal([0, 0, 3, 3], { lambda: 1 })).values');

  // Not even one guarded memory fits in the first, and only one in the second.
  it.each([4, 16])('names the flag that mends it, in %d GB', (gigabytes) => {
    expect(runProgram(solve, { gigabytes }).output).toMatch(
      new RegExp(`^BACKEND_UNAVAILABLE .*ulimit -v.*${FLAG}.*\n$`),
    );
    const env = { ...process.env, NODE_OPTIONS: FLAG };
    expect(runProgram(solve, { gigabytes, env }).output).toBe('0.5,0.5,2.5,2.5\n');
  });

  it.each([
    [
      'an image',
      'await denoiseImage({ data: new Uint8Array(2 ** 26), width: 8192, height: 8192 }, { lambda: 1 })',
    ],
    ['a tensor', "await useBackend('wasm').then(() => tf.zeros([2 ** 26]))"],
  ])('refuses %s that the limit has no room for', (_, call) => {
    expect(runProgram(attempt(call), { gigabytes: 2, flags: [FLAG] }).output).toMatch(
      /^TOO_LARGE .*ulimit -v/,
    );
  });
});
