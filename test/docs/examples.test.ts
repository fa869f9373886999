// Runs the manual against the built package, beside the files of examples/samples. A page is one program:
// its js blocks in order, and between them the lines of its sh blocks that call fusefit. A block
// that needs a GPU, a browser or Redis follows a comment <!-- not run: REASON -->, and is only parsed.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { transform } from 'esbuild';
import { beforeAll, expect, it } from 'vitest';
import { drawLandscape, psnr } from '../../examples/support/landscape.js';
import { readImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { PAGES, read, root } from './pages.js';

const path = temporaryFolder();
const inRoot = (file) => fileURLToPath(new URL(file, root));
const node = (args, cwd) => promisify(execFile)(process.execPath, args, { cwd });

const blocksOf = (page) =>
  [...read(page).matchAll(/(<!-- not run: .+? -->\s+)?^```(\w*)\n(.*?)^```/gms)]
    .map(([, excuse, language, code]) => ({ language, code, isRun: !excuse }))
    .filter(({ language, code }) => language === 'js' || (language === 'sh' && commands(code)));

const commands = (code) =>
  code
    .replaceAll('\\\n', '')
    .match(/^(.*\| *)?(npx )?fusefit .*/gm)
    ?.map((line) => line.replace('npx ', ''));

/** A command must succeed. What it prints is not the page's own output. */
const inShell = (line) =>
  `runShell(${JSON.stringify(`fusefit() { "${process.execPath}" "${inRoot('dist/src/cli/main.js')}" "$@"; }; ${line}`)});`;

beforeAll(async () => {
  mkdirSync(path('node_modules'));
  symlinkSync(inRoot('.'), path('node_modules/fusefit'), 'junction');
  symlinkSync(inRoot('node_modules/@tensorflow'), path('node_modules/@tensorflow'), 'junction');
  await node([inRoot('examples/write-samples.js'), path('samples')]);
});

it.each(PAGES.filter((page) => blocksOf(page).length > 0))('%s', async (page) => {
  const blocks = blocksOf(page);
  for (const { language, code } of blocks)
    if (language === 'js') await transform(code, { format: 'esm' });
  const program = blocks
    .filter(({ isRun }) => isRun)
    .flatMap(({ language, code }) => (language === 'js' ? code : commands(code).map(inShell)))
    .join('\n');
  if (!program) return;

  const folder = page.replace(/\W/g, '-');
  cpSync(path('samples'), path(folder), { recursive: true });
  const header = "import { execSync as runShell } from 'node:child_process';\n";
  const { stdout } = await node([path(`${folder}/page.mjs`, header + program)], path(folder));

  // A comment after console.log is a line that it prints.
  const promised = [...program.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
  expect(stdout.split('\n')).toEqual(expect.arrayContaining(promised));
  for (const [, picture] of program.matchAll(/(?:save|writeImage)\('([^']+)'/g))
    expect(existsSync(path(`${folder}/${picture}`)), picture).toBe(true);
  if (page === 'README.md') {
    const clean = await readImage(path(`${folder}/clean.png`));
    expect(psnr(clean, drawLandscape(clean.width, clean.height))).toBeGreaterThan(29);
  }
});
