import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { invalidInput } from '../core/errors.js';
import { rootMeanSquaredError } from '../regression/model/accuracy.js';
import { drawChart, shortLabel } from './chart.js';
import { GREY } from './colours.js';
import type { Chart } from './figure.js';
import { styleAt } from './outputs.js';
import {
  diagonal,
  readRows,
  type RowPlotOptions,
  type ScoredRows,
  splitOutputs,
  SQUARE,
} from './scored-rows.js';
import { MOST_POINTS } from './thin.js';

/**
 * Draws observed against predicted values, with their RMSE. Of very many rows it shows an even
 * sample.
 */
export async function plotPredictions(
  rows: ScoredRows,
  options: RowPlotOptions = {},
): Promise<Chart> {
  const known = await readRows('plotPredictions', rows, options);
  const outputs = splitOutputs('plotPredictions', known, options);
  if (known.classes && outputs[0].name !== undefined)
    throw invalidInput(
      'plotPredictions needs numbers. For classes, use plotConfusion or plotCalibration.',
    );
  const stride = Math.ceil((outputs.length * known.weights.length) / MOST_POINTS);
  const sample = (values: Float64Array): number[] => [
    ...values.filter((_, row) => row % stride === 0),
  ];
  const points = outputs.map(({ observed, predictions }) => ({
    x: sample(predictions),
    y: sample(observed),
  }));
  const all = points.flatMap(({ x, y }) => [...x, ...y]);
  const errors = outputs.map((output) => formatNumber(rootMeanSquaredError(output)));
  const entries =
    outputs.length > 1
      ? outputs.map(({ name }, at) => ({
          ...styleAt(at),
          label: `${shortLabel(name!, 14)}: ${errors[at]}`,
        }))
      : [{ ...styleAt(0), label: stride > 1 ? `1 row in ${stride}` : 'a row' }];
  return drawChart(
    {
      x: { label: 'predicted', grid: true, nice: true },
      y: { label: 'observed', grid: true, nice: true },
      marks: [
        diagonal([Math.min(...all), Math.max(...all)]),
        points.map(({ x, y }, at) => {
          const { colour: fill, symbol } = styleAt(at);
          return Plot.dot(y, { x, y, fill, symbol, fillOpacity: 0.6 });
        }),
      ],
      legend: {
        title: outputs.length > 1 ? 'RMSE' : `RMSE ${errors[0]}`,
        entries: [...entries, { label: 'perfect', colour: GREY }],
      },
    },
    { ...SQUARE, ...options },
  );
}
