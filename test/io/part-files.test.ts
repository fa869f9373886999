import { mkdirSync, readdirSync, readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { fillAtomically, writeAtomically } from '../../src/io/files.js';
import { partPath, removePartsOf } from '../../src/io/part-files.js';
import { temporaryFolder } from '../support/folder.js';
import { runProgram } from '../support/program.js';

const file = temporaryFolder();
/** No process has this id. */
const ENDED = 2 ** 31 - 1;

/** Leaves the part that another machine's process would. */
async function foreignPart(folder: string, name: string) {
  mkdirSync(file(folder), { recursive: true });
  const part = basename(await partPath(name)).replace(/\.\w+\.\d+\./, `.elsewhere.${ENDED}.`);
  file(`${folder}/${part}`, 'half');
  return part;
}

test("the next write in a folder removes a killed process's part", async () => {
  runProgram(`
    import { fillAtomically } from './dist/src/io/files.js';
    await fillAtomically(${JSON.stringify(file('killed/a'))}, () => process.kill(process.pid, 'SIGKILL'));`);
  expect(readdirSync(file('killed'))).toEqual([expect.stringMatching(/\.part$/)]);
  await writeAtomically(file('killed/b'), 'whole');
  expect(readdirSync(file('killed'))).toEqual(['b']);
});

test('a living writer keeps its part', async () => {
  await fillAtomically(file('living/a'), async (handle) => {
    await writeAtomically(file('living/a'), 'first');
    await handle.writeFile('last');
  });
  expect(readFileSync(file('living/a'), 'utf8')).toBe('last');
});

test("another machine's part goes after a day, and the user's files never", async () => {
  const [fresh, old] = [await foreignPart('aged', 'a'), await foreignPart('aged', 'a')];
  for (const name of [old, '.fusefit-mine.part']) utimesSync(file(`aged/${name}`, ''), 0, 0);
  await writeAtomically(file('aged/a'), 'whole');
  expect(readdirSync(file('aged')).sort()).toEqual([fresh, '.fusefit-mine.part', 'a'].sort());
});

test('the parts of named files go at once, also behind a link', async () => {
  const [other] = await Promise.all(['a', 'b', 'c'].map((name) => foreignPart('named', name)));
  symlinkSync(file('named/c', ''), file('link'));
  await removePartsOf([file('named/b'), file('link'), file('no/such')]);
  expect(readdirSync(file('named')).sort()).toEqual([other, 'c']);
});
