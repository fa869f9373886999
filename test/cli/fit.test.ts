import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { crossValidate, dawClusteredLasso, fit } from '../../src/index.js';
import { readPlink } from '../../src/node.js';
import { PENALTY_NAMES } from '../../src/regression/input/penalty-table.js';
import { temporaryFolder } from '../support/folder.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const { normal } = seededRandom(2);
const X = Array.from({ length: 24 }, () => Array.from({ length: 4 }, normal));
const y = X.map(([a, b, , d]) => 2 * a + 2 * b - d + 0.3 * normal());
const weights = y.map((_, row) => 1 + (row % 3));
const lines = X.map((row, at) => `s${at},${y[at]},${row},${weights[at]},${'pq'[at % 2]}`);
const csv = (name, rows) => file(name, ['sample,y,a,b,c,d,w,batch', ...rows].join('\n'));
const data = csv('data.csv', lines);

const expectSameFit = (json, model) => expect(json.coefficients).toEqual([...model.coefficients]);

test('the JSON is the model, and is what --model saves', async () => {
  const [line, saved] = [file('line.csv', ',x,y\n0,1,2\n1,2,4\n2,3,6\n3,4,8'), file('line.json')];
  const json = await jsonOf(
    fusefit`fit ${line} -r x --response Y --penalty lasso --lambda1 2 --json --model ${saved}`,
  );
  expect(json).toMatchObject({
    coefficients: [expect.closeTo(1.6, 9)],
    intercept: expect.closeTo(1, 9),
    featureNames: ['x'],
  });
  expect(JSON.parse(readFileSync(saved, 'utf8'))).toEqual(json);
});

test('an omitted lambda is cross-validated, and the summary names the clusters', async () => {
  const report = file('report.html');
  const run =
    await fusefit`fit ${data} -r y --exclude w,batch -p fused-lasso --lambda2 6 --report ${report}`;
  expect(run.code).toBe(0);
  expect(run.stdout).toMatch(
    /^y from 4 predictors and 24 rows\nCross-validated mean squared error: /,
  );
  expect(run.stdout).toMatch(/lambda2 +6\n.* 2 +a, b\n/s);
  expect(run.stdout).not.toMatch(/warning/i);
  expect(run.stderr).toMatch(/"sample" was taken for the names of rows/);
  expect(readFileSync(report, 'utf8')).toContain('<svg');
});

test('weights, folds from a column and a list of lambdas reach the library', async () => {
  const json = await jsonOf(
    fusefit`fit ${data} -r y --weights w --folds batch --lambda1 9,3,1 --rule 1se --json`,
  );
  const folds = y.map((_, row) => row % 2);
  const { model, scores, chosen } = await crossValidate(X, y, {
    weights,
    folds,
    lambda1: [9, 3, 1],
    rule: '1se',
  });
  expectSameFit(json, model);
  expect(json.crossValidation).toMatchObject(scores[chosen]);
});

test('the DAW procedure is reached as a penalty', async () => {
  const json = await jsonOf(
    fusefit`fit ${data} -r y -x a:d -p daw-clustered-lasso --rounds 1 --grid-size 4x3 --json`,
  );
  expectSameFit(json, (await dawClusteredLasso(X, y, { rounds: 1, gridSize: [4, 3] })).model);
  await expectRefusal(fusefit`fit ${data} -r y --rounds 1`, /applies only to/);
});

test('a validation table is scored in place of folds', async () => {
  const [train, held] = [csv('train.csv', lines.slice(0, 16)), csv('held.csv', lines.slice(16))];
  const json = await jsonOf(
    fusefit`fit ${train} -r y -x a:d --validation ${held} --lambda1 1 --json`,
  );
  const predictions = (await fit(X.slice(0, 16), y.slice(0, 16), { lambda1: 1 })).predict(
    X.slice(16),
  );
  const error = predictions.reduce((sum, value, row) => sum + (value - y[16 + row]) ** 2, 0) / 8;
  expect(json.crossValidation.mean).toBeCloseTo(error, 4);
});

test('rows with a missing value are refused, or left out on request', async () => {
  const holes = csv('holes.csv', ['t,1,NA,1,1,1,1,p', ...lines, 'u,,1,1,1,1,1,p']);
  await expectRefusal(
    fusefit`fit ${holes} -r w -x a:d`,
    /holes\.csv, row 2, column "a": the value is missing/,
  );
  const run = fusefit`fit ${holes} -r y -x a:d --lambda1 1 --drop-missing --json`;
  expectSameFit(await jsonOf(run), await fit(X, y, { lambda1: 1 }));
  expect((await run).stderr).toMatch(/left out 2 rows of 26/);
});

test('every bad column is reported in one run, in the terms of the command', async () => {
  const bad = file('bad.csv', 'gridSize;b;"c\nd";y\n1;1;1;1\n2x;;2;2\n3;3;$3;3\n4;4;4;4');
  await expectRefusal(
    fusefit`fit ${bad} -r y`,
    /3 bad columns:\n- .*row 3, column "gridSize".*\n- .*"b".*--drop-missing.*\n- .*row 4, column "c d".*\n$/,
  );
});

test('categories stay out of a structure that files describe', async () => {
  const [edges, factors] = [file('e.csv', 'a,d'), file('f.csv', '1\n2\n3\n4')];
  const json = await jsonOf(
    fusefit`fit ${data} -r y -x a,batch,w,d --categorical w -p fused-lasso --lambda1 1 --lambda2 1 --edges ${edges} --coefficient-weights ${factors} --json`,
  );
  expect(json.featureNames).toEqual(['a', 'd', 'batch=p', 'batch=q', 'w=1', 'w=2', 'w=3']);
  expect(json.options).toMatchObject({
    structure: { edges: [[0, 1]] },
    coefficientWeights: [1, 4, 2, 2, 3, 3, 3],
  });
});

describe('columns of very different scales', () => {
  const uneven = file(
    'uneven.csv',
    ['a,b,y', ...X.map(([a, b], row) => [a, 1000 * b, y[row]])].join('\n'),
  );

  test.each([
    ['--grid-size=5', true, /so they were standardised/],
    ['--no-standardize', false, /Add --standardize/],
    ['--lambda1=1,2', false, /Add --standardize/],
    ['--penalty=smooth-lasso', false, /Add --standardize/],
    ['--exclude=b', false, /^(?!.*standardi)/s],
  ])('with %s', async (flag, standardize, message) => {
    const run = fusefit`fit ${uneven} -r y --grid-size 3 ${flag} --json`;
    expect((await jsonOf(run)).options.standardize).toBe(standardize);
    expect((await run).stderr).toMatch(message);
  });
});

test.each([[['--grid-size', '5']], [['--lambda1', '1']]])(
  'a report on two labels judges held-out predictions, with %j',
  async ([flag, value]) => {
    const labels = y.map((score, row) => Number(score + X[row][2] * 3 > 0));
    const table = file(
      'ill.csv',
      ['a,b,c,d,ill', ...X.map((row, at) => [row, ['<no>', '<yes>'][labels[at]]])].join('\n'),
    );
    const { stdout } =
      await fusefit`fit ${table} -r ill -x a,b,d ${flag} ${value} --report ${file('ill.html')}`;
    const { predictions } = await crossValidate(
      X.map(([a, b, , d]) => [a, b, d]),
      labels,
      {
        loss: 'logistic',
        predictions: true,
        ...(value === '1' ? { lambda1: 1 } : { gridSize: 5 }),
      },
    );
    const [zeros, ones] = [0, 1].map((label) =>
      [...predictions].filter((_, row) => labels[row] === label),
    );
    const order = ones.flatMap((one) => zeros.map((zero) => (1 + Math.sign(one - zero)) / 2));
    const auc = (order.reduce((sum, pair) => sum + pair) / order.length).toFixed(3);
    const page = readFileSync(file('ill.html'), 'utf8');
    expect(stdout).toContain(`Held-out AUC: ${auc}`);
    expect(page).toMatch(new RegExp(`AUC ${auc}.*ROC.*Calibration`, 's'));
    expect(stdout + page).not.toMatch(/cluster/i);
    expect(page).not.toContain('<yes>');
  },
);

test('a last row of the level Average is data', async () => {
  const grades = file('grades.csv', 'grade,y\nAverage,2\nGood,5\nGood,5\nAverage,4');
  const { stdout } = await fusefit`fit ${grades} -r y --lambda1 1`;
  expect(stdout).toMatch(/^y from 2 predictors and 4 rows/);
});

describe('structures', () => {
  const graph = {
    structure: {
      kind: 'graph',
      edges: [
        [0, 1],
        [3, 1],
      ],
    },
  };
  const matrix = {
    structure: {
      kind: 'matrix',
      rows: [
        [1, -1, 0, 0],
        [0, 2, 0, 1],
      ],
    },
  };
  const chain = (fields) => ({ structure: { kind: 'chain', ...fields } });

  test.each([
    ['--edges', 'a,b\nd,B', graph],
    ['--edges', 'from,to\na,b\nd,b', graph],
    ['--edges', '0 1\n3 1', graph],
    ['--edges', ',0,1\n0,0,1\n1,3,1', graph],
    ['--edges', 'a,b,2\nd,b,0.5', { ...graph, fusionWeights: [2, 0.5] }],
    ['--edges', 'Weight,to,from,note\n2,a,b,x\n0.5,d,b,x', { ...graph, fusionWeights: [2, 0.5] }],
    ['--matrix', '1,-1,0,0\n0,2,0,1', matrix],
    ['--matrix', 'd,c,b,a\n0,0,-1,1\n1,0,2,0', matrix],
    ['--matrix', '"","V1","V2","V3","V4"\n"1",1,-1,0,0\n"2",0,2,0,1', matrix],
    ['--groups', 'p\nq\nq\nq', chain({ groups: [0, 1, 1, 1] })],
    ['--groups', 'name,group\nd,q\nb,q\na,p\nc,q', chain({ groups: [0, 1, 1, 1] })],
    ['--coefficient-weights', 'd,4\nc,3\nb,2\na,0', { coefficientWeights: [0, 2, 3, 4] }],
    ['--fusion-weights', 'weight\n0\n2\n1', { fusionWeights: [0, 2, 1] }],
  ])('%s %j', async (flag, content, options) => {
    const path = file('structure.csv', content);
    const json = await jsonOf(
      fusefit`fit ${data} -r y -x a:d -p fused-lasso --lambda1 1 --lambda2 3 ${flag} ${path} --json`,
    );
    expectSameFit(
      json,
      await fit(X, y, { penalty: 'fused-lasso', lambda1: 1, lambda2: 3, ...options }),
    );
  });

  test.each([
    ['--shape=2x2', { kind: 'grid', shape: [2, 2] }],
    ['--pairs', { kind: 'pairs' }],
    ['--order=3', { kind: 'chain', order: 3 }],
    [
      `--positions=${file('positions.csv', '0\n1\n5\n6')}`,
      { kind: 'chain', order: 2, positions: [0, 1, 5, 6] },
    ],
  ])('%s', async (flag, structure) => {
    const json = await jsonOf(
      fusefit`fit ${data} -r y -x a:d -p local-linearity --lambda1 1 --lambda2 3 ${flag} --json`,
    );
    expect(json.options.structure).toMatchObject(structure);
  });

  test.each([
    ['--edges', 'a,e\nb,c', /row 1, column "V2": "e" is not among the predictors/],
    ['--edges', '1,2\n3,4', /row 2.*numbers from 0 to 3/],
    ['--matrix', '1,-1,0\n0,1,-1', /has 3 columns.*4 predictors/],
    ['--groups', 'p\nq', /a row for each of the 4 predictors/],
  ])('%s %j is refused', async (flag, content, message) => {
    await expectRefusal(
      fusefit`fit ${data} -r y -x a:d -p fused-lasso ${flag} ${file('bad.csv', content)}`,
      message,
    );
  });
});

test('genotypes fuse within chromosomes, and samples without a phenotype are left out', async () => {
  const bed = fileURLToPath(new URL('../fixtures/plink/study.bed', import.meta.url));
  const json = await jsonOf(
    fusefit`fit ${bed} --loss logistic -p absolute-fused-lasso --lambda1 0.5 --lambda2 2 --json`,
  );
  const { genotypes, phenotype, structure } = await readPlink(bed);
  const kept = [...phenotype.keys()].filter((row) => row !== 5);
  const model = await fit(
    kept.map((row) => [...genotypes.data.subarray(9 * row, 9 * row + 9)]),
    kept.map((row) => phenotype[row]),
    { loss: 'logistic', penalty: 'absolute-fused-lasso', lambda1: 0.5, lambda2: 2, structure },
  );
  expect(json.coefficients).toEqual(
    Array.from(model.coefficients, (value) => expect.closeTo(value, 5)),
  );
  expect(json.options.structure.groups).toEqual(structure.groups);
});

test('bad usage names the remedy', async () => {
  await expectRefusal(fusefit`fit ${data}`, /--response.*sample, y, a/);
  await expectRefusal(fusefit`fit ${data} -r y -p fused`, /Did you mean "fused-(lasso|bar)"/);
  await expectRefusal(fusefit`fit ${data} -r w -x a --loss logistic`, /row 3, column "w"/);
  await expectRefusal(fusefit`fit ${data} -r y -x a --lambda1 1 --lambda2 1`, /lambda2/);
  await expectRefusal(fusefit`fit ${data} -r y -x a:d -p generalized-lasso`, /Give --order/);
  await expectRefusal(fusefit`fit ${data} -r y --pairs --order 2`, /cannot be used with/);
  await expectRefusal(fusefit`fit ${data} -r y --model ${data}`, /would replace the input/);
});

test('--help lists every penalty', async () => {
  const { code, stdout } = await fusefit`fit --help`;
  const listed = /Penalties:(.*)Examples/s.exec(stdout)[1].match(/[\w-]+/g);
  expect([code, listed.sort()]).toEqual([0, [...PENALTY_NAMES, 'daw-clustered-lasso'].sort()]);
});
