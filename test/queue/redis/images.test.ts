import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { denoiseFile, writeImage } from '../../../src/node.js';
import { encode } from '../../../src/queue/codec.js';
import { denoiseTask } from '../../../src/queue/images/denoise.js';
import { fusefit } from '../../cli/command.js';
import { foreignPart } from '../../support/parts.js';
import { Cluster, until } from '../cluster.js';

const cluster = new Cluster();
const root = join(cluster.folder, 'root');
const inRoot = (path) => join(root, path);

function noisy(side, seed) {
  const data = Uint8Array.from(
    { length: side * side },
    (_, at) => Math.imul(at + seed, 2654435761) >>> 26,
  );
  return { data, width: side, height: side, channels: 1 };
}

const denoise = (line) =>
  cluster.command(['denoise', ...line.split(' '), '--queue', cluster.url], { cwd: root });

beforeAll(async () => {
  await cluster.start();
  mkdirSync(inRoot('in'), { recursive: true });
  for (const seed of [1, 2]) await writeImage(inRoot(`in/${seed}.png`), noisy(24, seed));
  await writeImage(inRoot('../private.png'), noisy(24, 3));
  await writeImage(inRoot('large.png'), noisy(1200, 4));
  writeFileSync(inRoot('in/bad.png'), 'no picture');
  symlinkSync(inRoot('../private.png'), inRoot('in/link.png'));
});
afterEach(() => cluster.killCommands());
afterAll(() => cluster.stop());

test('a bad file, or one outside the root, fails alone and is named', async () => {
  await cluster.worker(['--root', root]);
  // As killed workers would leave them: of a job that then succeeds, and of one that fails.
  for (const name of ['1.png', 'bad.png']) await foreignPart(inRoot(`out/${name}`));
  const batch = await denoise('in -o out/ --lambda 9 --json').ended;
  const before = process.cwd();
  onTestFinished(() => process.chdir(before));
  process.chdir(root);
  const [escape, masked, mapped, inPlace] = [
    await fusefit`denoise in/1.png -o ../escaped.png --root . --queue ${cluster.url}`,
    await fusefit`denoise in/1.png -o masked.png --mask ../private.png --queue ${cluster.url}`,
    await fusefit`denoise in/1.png -o mapped.png --noise ../private.png --queue ${cluster.url}`,
    await fusefit`denoise in/1.png -o in/1.png --force --queue ${cluster.url}`,
  ];
  expect(batch.status).toBe(2);
  expect(batch.stderr).toMatch('2 of 4 images failed: in/bad.png, in/link.png');
  expect(JSON.parse(batch.stdout).map(({ output }) => output)).toEqual(['out/1.png', 'out/2.png']);
  expect(readdirSync(inRoot('out'))).toEqual(['1.png', '2.png']);
  await denoiseFile(inRoot('in/2.png'), inRoot('local.png'), { lambda: 9 });
  expect(readFileSync(inRoot('out/2.png'))).toEqual(readFileSync(inRoot('local.png')));

  for (const { stderr } of [escape, masked, mapped])
    expect(stderr).toMatch("outside the worker's --root");
  expect(existsSync(inRoot('../escaped.png'))).toBe(false);
  expect(inPlace.stderr).toMatch('may run twice');
});

test("a job that is run again removes the killed worker's part, and a first run none", async () => {
  const part = await foreignPart(inRoot('again/1.png'));
  const job = [
    encode({ options: { lambda: 9 } }),
    encode({ input: 'in/1.png', output: 'again/1.png' }),
  ];
  await denoiseTask(root, ...job, { isRerun: false });
  expect(readdirSync(inRoot('again'))).toEqual([part, '1.png']);
  await denoiseTask(root, ...job, { isRerun: true });
  expect(readdirSync(inRoot('again'))).toEqual(['1.png']);
});

test('Ctrl-C withdraws the jobs, and SIGTERM lets a worker finish the one in hand', async () => {
  const count = (list) => cluster.client.llen(`fusefit:images:${list}`);
  const withdrawn = denoise('in -o never/');
  await until(async () => (await count('wait')) === 4);
  expect((await withdrawn.kill('SIGINT')).signal).toBe('SIGINT');
  expect(await count('wait')).toBe(0);

  const submitter = denoise('large.png --lambda 20');
  const worker = await cluster.worker(['--root', root]);
  await until(async () => submitter.hasEnded || (await count('active')) === 1);
  const { status, stderr } = await worker.kill('SIGTERM');
  expect([status, stderr]).toEqual([0, expect.stringMatching('Stopped after 1 job')]);
  expect((await submitter.ended).status).toBe(0);
  expect(existsSync(inRoot('large-denoised.png'))).toBe(true);
});
