import { expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { plotCalibration, plotPredictions, plotRoc } from '../../src/plot/index.js';
import { rocCurve } from '../../src/regression/model/accuracy.js';
import { knownPairs } from '../../src/regression/tuning/ranks.js';
import { range } from '../support/regression.js';
import { marksOf, placeOf, readAxis, textsOf, verticesOf } from './support.js';

const inData = (chart, points) =>
  points.map(({ x, y }) => [readAxis(chart, 'x')(x), readAxis(chart, 'y')(y)]);
const closeTo = (points) => points.map((point) => point.map((value) => expect.closeTo(value, 3)));

it('has for its AUC the weighted share of pairs that are in order', () => {
  const { normal } = seededRandom(3);
  const scores = range(60, () => Math.round(2 * normal()));
  const labels = scores.map((score) => Number(score + 2 * normal() > 0));
  const weights = range(60, (row) => (row % 4) / 3);
  let [ordered, total] = [0, 0];
  for (const one of range(60).filter((row) => labels[row])) {
    for (const zero of range(60).filter((row) => !labels[row])) {
      total += weights[one] * weights[zero];
      ordered += (weights[one] * weights[zero] * (1 + Math.sign(scores[one] - scores[zero]))) / 2;
    }
  }
  const pairs = knownPairs(...[labels, scores, weights].map((list) => Float64Array.from(list)));
  expect(rocCurve(pairs).auc).toBeCloseTo(ordered / total, 12);
});

it('draws a step of the ROC curve for each threshold, and a slope for a tie', async () => {
  const chart = await plotRoc({
    observed: [1, 0, 1, 0, 1],
    predictions: [0.9, 0.5, 0.5, 0.1, NaN],
  });
  expect(inData(chart, verticesOf(marksOf(chart, 'line')[1][0]))).toEqual(
    closeTo([
      [0, 0],
      [0, 0.5],
      [0.5, 1],
      [1, 1],
    ]),
  );
  expect(textsOf(chart)).toContain('AUC 0.875');
});

it('sets the share of 1s against the mean prediction of each group', async () => {
  const predictions = range(20, (row) => (row < 10 ? 0.1 : 0.7) + 0.2 * (row % 2));
  const observed = range(20, (row) => Number(row < 3 || row > 13));
  const chart = await plotCalibration({ observed, predictions });
  expect(inData(chart, marksOf(chart, 'dot')[0].map(placeOf))).toEqual(
    closeTo([
      [0.8, 0.6],
      [0.2, 0.3],
    ]),
  );
});

it('sets observed against predicted numbers, with their RMSE', async () => {
  const chart = await plotPredictions({ observed: [1, 9], predictions: [2, 2] });
  expect(inData(chart, marksOf(chart, 'dot')[0].map(placeOf))).toEqual(
    closeTo([
      [2, 1],
      [2, 9],
    ]),
  );
  expect(textsOf(chart)).toContain('RMSE 5');
});

it.each([
  [plotRoc, { scores: [] }, /takes \{ observed, predictions \}/],
  [plotRoc, { observed: [1, 1], predictions: [0.2, 0.4] }, /both classes/],
  [plotRoc, { observed: [1, 2], predictions: [0.2, 0.4] }, /labels of 0 and 1/],
  [plotCalibration, { observed: [1, 0], predictions: [0.2, 4] }, /needs probabilities/],
  [plotPredictions, { observed: [1, 0], predictions: [0.2] }, /needs 2/],
  [plotPredictions, { observed: [NaN], predictions: [0.2] }, /needs a row/],
])('refuses bad rows %#', async (plot, rows, message) => {
  await expect(plot(rows)).rejects.toThrow(message);
});
