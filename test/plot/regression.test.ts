import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { crossValidate, fit, fitPath, loadModel } from '../../src/index.js';
import {
  plotCoefficients,
  plotCrossValidation,
  plotCrossValidationGrid,
  plotPath,
} from '../../src/plot/index.js';
import {
  identity,
  marksOf,
  placeOf,
  readAxis,
  regressionData,
  textsOf,
  verticesOf,
} from './support.js';

const featureNames = [...'abcdefg'];
const { X, y } = regressionData([3, 3, 3, 0, 0, -2, -2]);
const fused = { penalty: 'fused-lasso', featureNames };
const grid = { lambda1: [30, 10, 3, 1, 0.1], lambda2: [0, 5, 50] };

const closeTo = (values) => Array.from(values, (value) => expect.closeTo(value, 2));
const logOf = (text) => Math.log10(Number(text));

describe('plotCoefficients', () => {
  it('draws each named coefficient at its value, with one colour a cluster', async () => {
    const model = await fit(identity(7), [3, 4, 3, 0, 0, -2, -3], {
      ...fused,
      intercept: false,
      lambda1: 0.5,
      lambda2: 1,
    });
    expect(model.clusters.map(({ members }) => members)).toEqual([
      [0, 1, 2],
      [5, 6],
    ]);
    const chart = await plotCoefficients(model);
    const [dots] = marksOf(chart, 'dot');
    expect(dots.map((dot) => readAxis(chart, 'x')(placeOf(dot).x))).toEqual(
      closeTo(model.coefficients),
    );
    const fills = dots.map((dot) => dot.getAttribute('fill'));
    expect(fills.map((fill) => fills.indexOf(fill))).toEqual([0, 0, 0, 3, 3, 5, 5]);
    expect(textsOf(chart, '[aria-label="y-axis tick label"] text')).toEqual(featureNames);
    expect((await plotCoefficients(loadModel(JSON.stringify(model)))).svg).toBe(chart.svg);
  });

  it("draws a grid's model as a picture, also beside a covariate, and warns of no scales", async () => {
    const rows = identity(6).map((row) =>
      row.map((value, at) => (at === 5 ? value / 1000 : value)),
    );
    const structure = { kind: 'grid', shape: [2, 3] };
    const options = {
      penalty: 'fused-lasso',
      structure,
      intercept: false,
      lambda1: 0.5,
      lambda2: 0,
    };
    const response = [2.5, 0, 0, 0, -2.5, 0];
    const model = await fit(rows, response, options);
    expect(model.warnings).toEqual([]);
    const table = rows.map((row, at) => ({ ...row, y: response[at], age: Number(at === 2) }));
    const beside = await fit(table, { ...options, response: 'y', covariates: ['age'] });
    for (const fitted of [model, loadModel(JSON.stringify(beside))]) {
      const [[picture]] = marksOf(await plotCoefficients(fitted), 'image');
      const png = Buffer.from(picture.getAttribute('href').split(',')[1], 'base64');
      const { data, width, height } = decode(png);
      const colourAt = (cell) => {
        const at = 3 * (Math.floor(cell / 3) * (height / 2) * width + ((cell % 3) * width) / 3);
        return Buffer.from(data.subarray(at, at + 3)).toString('hex');
      };
      expect(width / height).toBe(1.5);
      expect([0, 1, 3, 4].map(colourAt)).toEqual(['d55e00', 'ffffff', 'ffffff', '0072b2']);
    }
    await expect(plotCoefficients(model, { shape: [3, 3] })).rejects.toThrow(/at most 6 columns/);
  });

  it('names only a few of 700 columns, each at its own place', async () => {
    const wide = regressionData(Array(700).fill(0).fill(1, 300, 400), 30);
    const names = wide.X[0].map((_, column) => `nm${column}`);
    const model = await fit(wide.X, wide.y, {
      ...fused,
      featureNames: names,
      lambda1: 1,
      lambda2: 50,
    });
    const chart = await plotCoefficients(model);
    const readColumn = readAxis(chart, 'x', (name) => names.indexOf(name));
    const used = [...model.coefficients.keys()].filter(
      (column) => model.coefficients[column] !== 0,
    );
    expect(marksOf(chart, 'dot')[0].map((dot) => readColumn(placeOf(dot).x))).toEqual(
      closeTo(used),
    );
    expect(textsOf(chart, '[aria-label="x-axis tick label"] text').length).toBeLessThan(10);
  });
});

describe('plotPath', () => {
  it('follows the largest coefficient along λ₁, at the nearest λ₂', async () => {
    const path = await fitPath(X, y, { ...fused, ...grid });
    const chart = await plotPath(path, { lambda2: 0.1 });
    const models = path.models.filter(({ lambda2 }) => lambda2 === 0).reverse();
    const largest = models[0].coefficients.indexOf(Math.max(...models[0].coefficients));
    const line = verticesOf(marksOf(chart, 'line').at(-1)[0]);
    expect(line.map(({ x }) => readAxis(chart, 'x', logOf)(x))).toEqual(
      closeTo(models.map(({ lambda1 }) => logOf(lambda1))),
    );
    expect(line.map(({ y }) => readAxis(chart, 'y')(y))).toEqual(
      closeTo(models.map(({ coefficients }) => coefficients[largest])),
    );
  });

  it('follows λ₂ when λ₁ is held, with a place for 0', async () => {
    const path = await fitPath(X, y, { ...fused, ...grid });
    const chart = await plotPath(path, { lambda1: 3 });
    expect(textsOf(chart, '[aria-label="x-axis tick label"] text')).toEqual(['0', '5', '50']);
    expect(textsOf(chart)).toEqual(expect.arrayContaining(['λ₂ (log scale)', 'λ₁ = 3']));
    await expect(plotPath(path, { alpha: 1 })).rejects.toThrow(/Give either lambda1 or lambda2/);
  });
});

describe('the plots of a cross-validation', () => {
  it('mark the chosen score on the curve', async () => {
    const tuned = await crossValidate(X, y, { ...fused, ...grid });
    const chart = await plotCrossValidation(tuned);
    const [curve, [chosen]] = marksOf(chart, 'dot');
    expect(curve).toHaveLength(grid.lambda1.length);
    expect(readAxis(chart, 'x', logOf)(placeOf(chosen).x)).toBeCloseTo(logOf(tuned.lambda1));
    expect(readAxis(chart, 'y')(placeOf(chosen).y)).toBeCloseTo(tuned.scores[tuned.chosen].mean);
  });

  it('put the chosen point on the lightest cell of the heat map', async () => {
    const chart = await plotCrossValidationGrid(await crossValidate(X, y, { ...fused, ...grid }));
    const [cells] = marksOf(chart, 'rect');
    const point = placeOf(marksOf(chart, 'dot')[0][0]);
    const spans = (cell, start, size) => {
      const offset = point[start] - cell.getAttribute(start);
      return offset > 0 && offset < cell.getAttribute(size);
    };
    const under = cells.filter((cell) => spans(cell, 'x', 'width') && spans(cell, 'y', 'height'));
    expect(cells).toHaveLength(15);
    expect(under.map((cell) => cell.getAttribute('fill'))).toEqual(['#fde725']);
  });

  it('say so when given something else', async () => {
    const tuned = await crossValidate(X, y, { lambda1: 1 });
    await expect(plotCrossValidation(tuned.model)).rejects.toThrow(
      /takes the result of crossValidate/,
    );
    await expect(plotCoefficients(tuned)).rejects.toThrow(/\.model/);
    await expect(plotPath(tuned)).rejects.toThrow(/takes the result of fitPath/);
  });
});

describe('every regression plot', () => {
  it.each([
    ['ridge', y, { penalty: 'ridge' }, 'λ₂ (log scale)'],
    ['HORSES', y, { penalty: 'horses', gridSize: 3 }, 'λ (log scale)'],
    [
      'the logistic loss',
      y.map((value) => Number(value > 0)),
      { loss: 'logistic', gridSize: 5 },
      'mean deviance',
    ],
    ['one grid point', y, { lambda1: 2 }, 'λ₁ (log scale)'],
    ['a lambda of 0', y, { lambda1: 0 }, '0'],
    ['a response of zeros', y.map(() => 0), { gridSize: 3 }, 'zero (7)'],
  ])('copes with %s', async (_name, response, options, label) => {
    const tuned = await crossValidate(X, response, options);
    const charts = [
      await plotCoefficients(tuned.model),
      await plotCrossValidation(tuned),
      await plotCrossValidationGrid(tuned),
      await plotPath(await fitPath(X, response, options)),
    ];
    for (const { svg } of charts) expect(svg).not.toMatch(/NaN|undefined|Infinity|⚠/);
    expect(charts.flatMap((chart) => textsOf(chart))).toContain(label);
  });
});
