import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { open } from '../plot/support.js';
import { temporaryFolder } from '../support/folder.js';
import { series } from '../support/signal.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const linesOf = (path) => readFileSync(path, 'utf8').trim().split('\n');

describe('counts', () => {
  const table = file('cases.csv', 'week,cases,tests\n4,90,100\n1,1,100\n2,3,300\n3,180,200');

  test('take a loss and an exposure, which follows its rows', async () => {
    const result = await jsonOf(
      fusefit`segment ${table} --position week --exposure tests --loss logistic --json`,
    );
    expect(result).toMatchObject({
      column: 'cases',
      loss: 'logistic',
      values: [0.9, 0.01, 0.01, 0.9],
    });
  });

  test('that cannot be are placed in the file', async () => {
    await expectRefusal(
      fusefit`segment ${table} -c cases,tests --exposure tests,cases --loss logistic --shared`,
      /row 2, column "tests": the value is 100.*90 trials/,
    );
    const empty = file('empty.csv', 'cases,tests\n1,5\n2,0');
    await expectRefusal(
      fusefit`segment ${empty} --exposure tests`,
      /row 3, column "tests": the value is 0, but "cases" there is 2/,
    );
    await expectRefusal(
      fusefit`segment ${table} -c week --exposure cases,tests`,
      /one for each signal/,
    );
  });

  test('with no loss named get one, and a warning', async () => {
    const events = file(
      'events.csv',
      ['failed', ...series(80, (i) => Number(i % 8 === 3))].join('\n'),
    );
    const { stdout, stderr } = await fusefit`segment ${events}`;
    expect(stdout).toMatch(/logistic loss[^]*1 +80 +80 +0.125/);
    expect(stderr).toContain('Give --loss as "logistic"');
  });
});

describe('several samples', () => {
  const { normal } = seededRandom(1);
  const rows = series(120, (i) => {
    const values = [
      normal() + 8 * Number(i >= 30),
      i === 70 ? 'NA' : normal() + 50 * Number(i === 9),
    ];
    return [i < 80 ? 'chr1' : 'chr2', 1000 * (i + 1), ...values].join();
  });
  const table = file('cohort.csv', ['chr,at,to,<b>7', ...rows].join('\n'));
  const [seg, report] = [file('all.seg'), file('all.html')];

  test('share their breaks in one SEG file, and the report repeats the terminal', async () => {
    const { stdout } =
      await fusefit`segment ${table} -c 3:4 --group chr --position at --shared -o ${seg} --report ${report}`;
    expect(stdout).toMatch(
      /^2 samples: 1 shared break in 120 points.*\n\ngroup +from +to +points +to +<b>7\n/,
    );
    expect(linesOf(seg).map((line) => line.split('\t').slice(0, 5).join(' '))).toEqual([
      'ID chrom loc.start loc.end num.mark',
      ...['to chr1 1000 30000 30', 'to chr1 31000 80000 50', 'to chr2 81000 120000 40'],
      ...['<b>7 chr1 1000 30000 30', '<b>7 chr1 31000 80000 49', '<b>7 chr2 81000 120000 40'],
    ]);
    const [, noise] = /<b>7 +1 +([\d.]+) +10\n/.exec(stdout);
    const texts = open(readFileSync(report, 'utf8'));
    expect(texts('dd')[texts('dt').lastIndexOf('noise')]).toBe(noise);
    expect(texts('p')).toContain('1 outlier, left out of the levels: row 10 of the data.');
    expect(texts('td').slice(0, 3)).toEqual(['chr1', '30000', '31000']);
  });

  test('give their breaks as JSON, also by tv', async () => {
    const { method, breaks, signals } = await jsonOf(
      fusefit`segment ${table} -c 3:4 --group chr --shared --method tv --json`,
    );
    expect([method, signals.map(({ column }) => column)]).toEqual(['tv', ['to', '<b>7']]);
    expect(breaks).toContain(30);
  });
});

describe('a map', () => {
  const table = file('map.csv', 'code,y,x,north\n01,0,0,0\n02,0,1,0\n03,6,2,1\n04,9,3,1');
  const fitWith = (edges) =>
    fusefit`segment ${table} -c y --edges ${file('edges.csv', edges)} --lambda 1 --json`;
  const close = (values) => values.map((value) => expect.closeTo(value, 7));

  test('has its nodes named by a column, whatever became of their zeros', async () => {
    const places = file('places.csv', 'code,y\n007,0\n008,0\n009,6\n010,9');
    const [edges, regions, values] = [
      file('pairs.csv', 'a,b\n7,8\n8,9.0'),
      file('regions.csv'),
      file('values.csv'),
    ];
    const { stdout } =
      await fusefit`segment ${places} --edges ${edges} --lambda 1 -o ${regions} --values ${values}`;
    expect(stdout).toMatch(/^y: 3 regions in 4 nodes[^]*1 +2 +0.5 +007, 008/);
    expect(linesOf(regions).slice(0, 2)).toEqual([
      'column,region,nodes,value,members',
      'y,1,2,0.5,"007; 008"',
    ]);
    expect(linesOf(values)).toEqual([
      'code,y,y_fit,y_region',
      '007,0,0.5,1',
      '008,0,0.5,1',
      '009,6,5,2',
      '010,9,9,3',
    ]);
  });

  test('reads edges with semicolons and decimal commas', async () => {
    const [towns, edges] = [
      file('towns.csv', 'town,y\nAy,0\nBee,8'),
      file('roads.csv', `from;to;weight${'\nAy;Bee;0,25'.repeat(12)}`),
    ];
    expect(
      await jsonOf(fusefit`segment ${towns} --edges ${edges} --lambda 1 --json`),
    ).toMatchObject({ values: [3, 5] });
  });

  test('is refused where two columns could name the nodes', async () => {
    await expectRefusal(fitWith('1,2\n2,3'), /"code" or of "x".*--id/);
    await expectRefusal(fitWith('from,to\nKent,Essex'), /Kent, Essex.*no column.*--id/);
    await expectRefusal(
      fusefit`segment ${table} -c y --id north --edges ${file('e.csv', '0,1')}`,
      /"0" names several rows/,
    );
  });

  test.each([
    ['from 0', '0,1\n1,2', [0.5, 0.5, 5, 9]],
    ['from 1, with weights', 'from,to,weight\n1,2,1\n3,4,0.5', [0, 0, 6.5, 8.5]],
  ])('may number its rows %s', async (_, edges, values) => {
    const plain = file('plain.csv', 'y\n0\n0\n6\n9');
    expect(
      await jsonOf(
        fusefit`segment ${plain} --edges ${file('numbers.csv', edges)} --lambda 1 --json`,
      ),
    ).toMatchObject({ values: close(values) });
  });

  test('takes a node with no row as unobserved, and is drawn in the report', async () => {
    const [edges, report] = [file('more.csv', '01,02\n02,05\n05,03\n03,04'), file('map.html')];
    const run =
      await fusefit`segment ${table} --id code --coordinates x,north --edges ${edges} --lambda 1 --json --report ${report}`;
    expect(run.stderr).toMatch(/no row for 1 node.*unobserved: 05/);
    expect(JSON.parse(run.stdout).values.slice(0, 4)).toEqual(close([0.5, 0.5, 6, 8]));
    expect(open(readFileSync(report, 'utf8'))('figcaption')).toContain('The fit at each node.');
    await expectRefusal(
      fusefit`segment ${table} --edges ${edges} -o ${edges}`,
      /would replace the input/,
    );
  });
});
