import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { fit } from '../../src/index.js';
import { readPlink } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const [saved, report] = [file('model.json'), file('report.html')];
const rounded = ({ stdout }) =>
  stdout.replace(/(?<!_)\d\.\d+/g, (value) => Number(value).toFixed(3));

test('digits named by --categorical are classes, with a column for each', async () => {
  const rows = ['0,1', '0,1', '0,2', '0,10', '1,1', '1,2', '1,10', '1,10', '1,10'];
  const table = file('digits.csv', ['x,digit', ...rows, ...rows].join('\n'));
  const fitted =
    await fusefit`fit ${table} -r digit --categorical digit --lambda1 1e-6 --model ${saved} --report ${report}`;
  expect(fitted.stdout).toMatch(/Held-out error rate.*multinomial loss.*3 classes \(1, 2, 10/s);
  expect(readFileSync(report, 'utf8')).toMatch(/error rate 0\.\d+.*Calibration/s);
  const fresh = file('new.csv', 'x,digit\n0,1\n1,2\n,1');
  const run = await fusefit`predict ${saved} ${fresh}`;
  expect(rounded(run)).toBe(
    'class,probability_1,probability_2,probability_10\n1,0.500,0.250,0.250\n10,0.200,0.200,0.600\n,,,\n',
  );
  expect(run.stderr).toMatch(/Error rate 0.5 on 2 rows.*Mean deviance 2.303.*as 10/s);
  expect(await jsonOf(fusefit`predict ${saved} ${fresh} --json`)).toMatchObject({
    classes: ['1', '2', '10'],
    labels: [1, 10, null],
    predictions: { length: 3, 2: [null, null, null] },
    misclassification: 0.5,
  });
  await expectRefusal(
    fusefit`predict ${saved} ${fresh} --times 1`,
    /--times needs a model of survival/,
  );
});

test('times and events give risks, survival and the concordance', async () => {
  const table = file('times.csv', 'x,days,fate\n0,1,dead\n1,2,dead\n0,3,alive');
  await fusefit`fit ${table} --time days --event fate --ties breslow --lambda1 0 --model ${saved}`;
  const run = await fusefit`predict ${saved} ${table} --times 0.5,1`;
  // The partial likelihood is r / ((2 + r)(1 + r)), which is largest at r = √2.
  const [low, high] = [1, Math.SQRT2].map((risk) => Math.exp(-risk / (2 + Math.SQRT2)).toFixed(3));
  expect(rounded(run)).toBe(
    `risk,survival_0.5,survival_1\n1,1,${low}\n1.414,1,${high}\n1,1,${low}\n`,
  );
  expect(run.stderr).toMatch(/Concordance 0.5 on 3 rows/);
  await expectRefusal(fusefit`fit ${table} --time days`, /--time and --event/);
  await expectRefusal(fusefit`fit ${table} -r days --loss cox`, /--time and --event/);
});

test('a fileset takes its times and events from --pheno', async () => {
  const bed = fileURLToPath(new URL('../fixtures/plink/study.bed', import.meta.url));
  const { samples, genotypes } = await readPlink(bed);
  const y = {
    time: samples.map((_, at) => (7 * at) % 23),
    event: samples.map((_, at) => Number(at % 3 > 0)),
  };
  const lines = samples.map(({ family, id }, at) => `${family} ${id} ${y.time[at]} ${y.event[at]}`);
  const pheno = file('times.phe', ['FID IID years ill', ...lines].join('\n'));
  const model = await jsonOf(
    fusefit`fit ${bed} --pheno ${pheno} --time years --event ill -p ridge --lambda2 1 --json --report ${report}`,
  );
  const { coefficients } = await fit(genotypes, y, { loss: 'cox', penalty: 'ridge', lambda2: 1 });
  expect(model.coefficients).toEqual(Array.from(coefficients, (value) => expect.closeTo(value, 8)));
  expect(readFileSync(report, 'utf8')).toMatch(/held-out concordance.*highest risk/s);
});

test('a list of responses, and a file of groups', async () => {
  const table = file('two.csv', 'a,b,up,down\n0,0,1,5\n1,0,5,2\n0,1,1,5\n1,1,5,2');
  await fusefit`fit ${table} -r up,down --lambda1 0 --model ${saved}`;
  const { predictions, responses } = await jsonOf(
    fusefit`predict ${saved} ${file('a.csv', 'a,b\n2,0')} --json`,
  );
  expect([responses, predictions]).toEqual([
    ['up', 'down'],
    [[expect.closeTo(9), expect.closeTo(-1)]],
  ]);
  const groups = file('groups.csv', 'b,both\na,both');
  const model = await jsonOf(
    fusefit`fit ${table} -r up -x a,b -p group-lasso --groups ${groups} --lambda1 0 --lambda2 1 --json`,
  );
  expect(model.coefficients).toEqual([expect.closeTo(4 - Math.SQRT2, 6), expect.closeTo(0, 6)]);
});
