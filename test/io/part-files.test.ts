import { readdirSync, readFileSync, symlinkSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fillAtomically, writeAtomically } from '../../src/io/files.js';
import { removePartsOf } from '../../src/io/part-files.js';
import { temporaryFolder } from '../support/folder.js';
import { foreignPart } from '../support/parts.js';
import { runProgram } from '../support/program.js';

const file = temporaryFolder();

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
  const [fresh, old] = [await foreignPart(file('aged/a')), await foreignPart(file('aged/a'))];
  for (const name of [old, '.fusefit-mine.part']) utimesSync(file(`aged/${name}`, ''), 0, 0);
  await writeAtomically(file('aged/a'), 'whole');
  expect(readdirSync(file('aged')).sort()).toEqual([fresh, '.fusefit-mine.part', 'a'].sort());
});

test('the parts of named files go at once, also behind a link', async () => {
  const [other] = await Promise.all(
    ['a', 'b', 'c'].map((name) => foreignPart(file(`named/${name}`))),
  );
  symlinkSync(file('named/c', ''), file('link'));
  await removePartsOf([file('named/b'), file('link'), file('no/such')]);
  expect(readdirSync(file('named')).sort()).toEqual([other, 'c']);
});
