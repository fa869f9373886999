// The built command, and the bytecode that it keeps between runs.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { runNode } from '../support/program.js';

const file = temporaryFolder();
const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

const run = (words, variables) =>
  runNode([MAIN, ...words.split(' ')], {
    input: 'y\n0\n0\n3\n3\n',
    env: { ...process.env, NODE_DISABLE_COMPILE_CACHE: '', ...variables },
  });

function expectToSolve(variables) {
  const { status, output } = run('segment --lambda 1 --json', variables);
  expect(status, output).toBe(0);
  expect(JSON.parse(output).values).toEqual([0.5, 0.5, 2.5, 2.5]);
}

test('bytecode is written once, and again where it is damaged', () => {
  const [FUSEFIT_CACHE, folder] = [file('cache'), file('cache/command')];
  expectToSolve({ FUSEFIT_CACHE });
  const paths = readdirSync(folder).map((name) => join(folder, name));
  expect(paths.length).toBeGreaterThan(1);

  const damaged = readFileSync(paths[0]);
  writeFileSync(paths[0], damaged.fill(255, damaged.length >> 1));
  const written = () => paths.map((path) => statSync(path).mtimeMs);
  const before = written();
  expectToSolve({ FUSEFIT_CACHE });
  expect(written().map((time, at) => time > before[at])).toEqual(paths.map((_, at) => at === 0));
});

test('a cache that cannot be written only costs time', () => {
  expectToSolve({ FUSEFIT_CACHE: file('plain-file', '') });
});

test("none is written for --help, or against Node's own switch", () => {
  const FUSEFIT_CACHE = file('unused');
  expect(run('segment --help', { FUSEFIT_CACHE }).status).toBe(0);
  expectToSolve({ FUSEFIT_CACHE, NODE_DISABLE_COMPILE_CACHE: '1' });
  expect(existsSync(FUSEFIT_CACHE)).toBe(false);
});
