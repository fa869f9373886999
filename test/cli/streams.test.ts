import { spawnSync } from 'node:child_process';
import { closeSync, copyFileSync, existsSync, openSync, readFileSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { expectRefusal, fusefit } from './command.js';

const file = temporaryFolder();
const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
const TABLE = `x,y\n${Array.from({ length: 300 }, (_, row) => `${row},${row % 7}\n`).join('')}`;
const text = (name) => readFileSync(file(name), 'utf8');

/** Runs a line of the shell in the folder, in which `fusefit` is the built command. */
function shell(line) {
  const script = `node=$0 main=$1; fusefit() { "$node" "$main" "$@"; }; ${line}`;
  const options = { cwd: file(), encoding: 'utf8', timeout: 120_000 } as const;
  const { status, stderr } = spawnSync('sh', ['-c', script, process.execPath, MAIN], options);
  return { status, stderr };
}

file('d.csv', TABLE);

describe.runIf(existsSync('/dev/full'))('through the shell', () => {
  test('output that is cut short fails the command', () => {
    expect(shell('ulimit -f 2; fusefit fit --help > cut.txt')).toEqual({
      status: 1,
      stderr: expect.stringMatching(/^error: Cannot write standard output: it would be larger/m),
    });
  });

  test('a full disk gets one line', () => {
    expect(shell('fusefit --help > /dev/full')).toEqual({
      status: 1,
      stderr: 'error: Cannot write standard output: the disk is full. Free some space.\n',
    });
  });

  test.each([
    ['segment - -c y -o d.csv < d.csv', /would replace the file on standard input/],
    ['segment d.csv -c y >> d.csv', /Standard output goes to a file that is an input/],
  ])('%s is refused', (line, message) => {
    expect(shell(`fusefit ${line}`)).toEqual({ status: 2, stderr: expect.stringMatching(message) });
    expect(text('d.csv')).toBe(TABLE);
  });

  test('a stream that is open for appending keeps what it had', async () => {
    const log = openSync(file('log', 'kept\n'), 'a');
    await fusefit`segment ${file('d.csv')} -c y --values ${`/dev/fd/${log}`}`;
    closeSync(log);
    expect(text('log')).toMatch(/^kept\ny,y_fit\n(.+\n){300}$/);
  });
});

test('no other path to a file lets an output replace it', async () => {
  const table = file('d.csv');
  await expectRefusal(fusefit`segment ${table} -c y -o ${`${file('new')}/../d.csv`}`, /replace/);
  symlinkSync(file(), file('link'), 'junction');
  await expectRefusal(
    fusefit`segment ${table} -c y -o ${file('o.csv')} --values ${file('link/o.csv')}`,
    /written twice/,
  );
  for (const name of ['study.bed', 'study.bim', 'study.fam']) {
    copyFileSync(new URL(`../fixtures/plink/${name}`, import.meta.url), file(name));
  }
  await expectRefusal(fusefit`fit ${file('study.bed')} --model ${file('study.fam')}`, /replace/);
});
