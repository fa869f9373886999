import { expect, it } from 'vitest';
import { fit, fitPath } from '../../src/index.js';
import {
  plotCalibration,
  plotCoefficients,
  plotConfusion,
  plotPath,
  plotPredictions,
  plotRiskGroups,
  plotRoc,
  plotSurvival,
} from '../../src/plot/index.js';
import { marksOf, placeOf, readAxis, textsOf, verticesOf } from './support.js';

const heightsOf = (chart, line) => [
  ...new Set(verticesOf(line).map(({ y }) => Number(readAxis(chart, 'y')(y).toFixed(3)) + 0)),
];

const classified = {
  classes: ['a', 'b', 'c'],
  observed: [0, 0, 1, 2],
  predictions: [0.8, 0.1, 0.1, 0.3, 0.6, 0.1, 0.4, 0.5, 0.1, 0.1, 0.1, 0.8],
};

it('counts the rows of each class by their likeliest, and ranks each against the rest', async () => {
  const chart = await plotConfusion(classified);
  const cells = marksOf(chart, 'text')[0].map(placeOf);
  const labelAt = (axis, cell) =>
    'abc'[
      Math.round(readAxis(chart, axis, (label) => 'abc'.indexOf(label))(cell[axis]) - 0.25) + 0
    ];
  expect(cells.map((cell) => labelAt('y', cell) + labelAt('x', cell))).toEqual([
    'aa',
    'ab',
    'bb',
    'cc',
  ]);
  expect(textsOf(chart)).toContain('error rate 0.250');
  expect(textsOf(await plotRoc(classified))).toEqual(
    expect.arrayContaining(['a: 0.750', 'b: 0.667', 'c: 1.000']),
  );
  await expect(plotPredictions(classified)).rejects.toThrow(/plotConfusion/);
  await expect(plotRoc(classified, { only: 'd' })).rejects.toThrow(/only/);
});

it('sets the mean of amounts against their mean prediction', async () => {
  const chart = await plotCalibration({ observed: [0, 4, 0, 12], predictions: [1, 2, 5, 6] });
  const heights = marksOf(chart, 'dot')[0].map((dot) => readAxis(chart, 'y')(placeOf(dot).y));
  expect(heights).toEqual([expect.closeTo(6), expect.closeTo(2)]);
});

it('draws Kaplan–Meier curves by risk, with censoring and late entry', async () => {
  const chart = await plotRiskGroups(
    {
      observed: [1, 2, 3, 4, 5, 6, 7, 8],
      event: [1, 0, 1, 0, 1, 1, 0, 0],
      start: [0, 0, 0, 0, 0, 0, 0, 5],
      predictions: [9, 9, 9, 9, 1, 1, 1, 1],
    },
    { count: 2 },
  );
  const [highest, lowest] = marksOf(chart, 'line').map(([line]) => heightsOf(chart, line));
  expect(highest).toEqual([1, 0.75, 0.375]);
  expect(lowest).toEqual([1, 0.667, 0.444]);
});

it("draws a Cox model's curve for a row", async () => {
  const y = { time: [1, 2, 3], event: [1, 1, 0] };
  const model = await fit([[0], [1], [0]], y, { loss: 'cox', lambda1: 100 });
  const chart = await plotSurvival(model, [[0]], { names: ['<b>'] });
  expect(heightsOf(chart, marksOf(chart, 'line')[0][0])).toEqual(
    [0, 1 / 3, 5 / 6].map((hazard) => expect.closeTo(Math.exp(-hazard), 2)),
  );
  expect(textsOf(chart)).toContain('<b>');
});

it('draws the coefficients and the path of each response, or of only one', async () => {
  const table = { x: [0, 0, 1, 1], up: [0, 2, 4, 6], down: [5, 5, 2, 2] };
  const path = await fitPath(table, { response: ['up', 'down'], lambda1: [1, 0] });
  const valuesOf = (chart) =>
    marksOf(chart, 'dot')[0].map((dot) => readAxis(chart, 'x')(placeOf(dot).x));
  expect(valuesOf(await plotCoefficients(path.models[1]))).toEqual([
    expect.closeTo(4),
    expect.closeTo(-3),
  ]);
  expect(valuesOf(await plotCoefficients(path.models[1], { only: 'down' }))).toEqual([
    expect.closeTo(-3),
  ]);
  expect(textsOf(await plotPath(path))).toEqual(expect.arrayContaining(['up: x', 'down: x']));
});
