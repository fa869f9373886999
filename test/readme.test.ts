// Runs the README's code against the built package, and follows the manual's links.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { addNoise, drawLandscape, psnr } from '../examples/support/landscape.js';
import { readImage, writeImage } from '../src/node.js';
import { temporaryFolder } from './support/folder.js';

const root = new URL('..', import.meta.url);
const readme = readFileSync(new URL('README.md', root), 'utf8');
const path = temporaryFolder();
const node = (...args) => promisify(execFile)(process.execPath, args, { cwd: path() });
const clean = drawLandscape(150, 100);

beforeAll(async () => {
  mkdirSync(path('node_modules'));
  symlinkSync(fileURLToPath(root), path('node_modules/fusefit'), 'junction');
  await writeImage(path('photo.png'), addNoise(clean, 20));
});

it('runs its example, which prints what its comments say', async () => {
  const [, code] = readme.match(/```js\n(.*?)```/s);
  const { stdout } = await node(path('example.mjs', code));
  const promised = [...code.matchAll(/console\.log\(.*\/\/ (.*)/g)].map(([, output]) => output);
  expect(stdout.trim().split('\n')).toEqual(promised);
  expect(psnr(await readImage(path('clean.png')), clean)).toBeGreaterThan(29);
});

it('runs its command', async () => {
  const [, words] = readme.match(/^npx fusefit (denoise .*?)\s*(#.*)?$/m);
  await node(
    'node_modules/fusefit/dist/src/cli/main.js',
    ...words.replace('clean', 'other').split(' '),
  );
  expect(psnr(await readImage(path('other.png')), clean)).toBeGreaterThan(29);
});

it('names scripts that exist', () => {
  const { scripts } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));
  const named = [...readme.matchAll(/^npm (?:run )?(?!install)([\w:]+)/gm)].map(([, name]) => name);
  expect(named).toContain('test');
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named));
});

const pages = readdirSync(new URL('docs', root)).filter((file) => file.endsWith('.md'));

it.each(['README.md', ...pages.map((page) => `docs/${page}`)])(
  'has no broken link in %s',
  (page) => {
    const here = new URL(page, root);
    const anchors = (file) =>
      [...readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].map(
        ([, title]) =>
          `#${title
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-')}`,
      );
    const broken = [...readFileSync(here, 'utf8').matchAll(/\]\((?!http)([^)]+)\)/g)]
      .map(([, link]) => new URL(link, here))
      .filter(
        (target) => !existsSync(target) || (target.hash && !anchors(target).includes(target.hash)),
      );
    expect(broken.map(String)).toEqual([]);
  },
);
