// The coefficients of several classes or responses, side by side.
import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { largestMagnitude } from '../core/vector.js';
import type { ModelFields } from '../regression/model/fields.js';
import { countColumns } from '../regression/model/outputs.js';
import { type Design, LINE_HEIGHT, shortLabel } from './chart.js';
import { GREY, LIGHT_GREY } from './colours.js';
import { columnName, styleAt } from './outputs.js';
import { thinLine } from './thin.js';

/** The height of each output's profile, in pixels. */
const BAND_HEIGHT = 80;

/** A named row for each column, with a dot for each output in which it is not 0. */
export function outputRows(model: ModelFields, names: string[]): Design {
  const columns = countColumns(model);
  const points = Array.from(model.coefficients, (value, at) => {
    const output = Math.floor(at / columns);
    // Outputs are set a little apart within a row, so that equal values do not hide each other.
    const row = (at % columns) + (0.6 * (output + 0.5)) / names.length - 0.3;
    return { value, row, ...styleAt(output) };
  }).filter(({ value }) => value !== 0);
  const rows = Array.from({ length: columns }, (_, column) => column);
  return {
    height: 100 + 1.5 * LINE_HEIGHT * Math.max(columns, names.length, 4),
    x: { label: 'coefficient', grid: true, nice: true, inset: 8 },
    y: {
      domain: [columns - 0.5, -0.5],
      label: null,
      ticks: rows,
      tickFormat: (column: number) => columnName(model, column),
      tickSize: 0,
    },
    marks: [
      Plot.ruleY(
        rows.slice(1).map((row) => row - 0.5),
        { stroke: LIGHT_GREY, strokeWidth: 0.5 },
      ),
      Plot.ruleX([0], { stroke: GREY }),
      Plot.ruleY(points, { y: 'row', x: 'value', stroke: 'colour', strokeWidth: 1.5 }),
      Plot.dot(points, { y: 'row', x: 'value', fill: 'colour', symbol: 'symbol', r: 4 }),
    ],
    legend: {
      title: model.classes ? 'class' : 'response',
      entries: names.map((name, output) => ({ ...styleAt(output), label: shortLabel(name) })),
    },
  };
}

/** A profile along the columns for each output, one under another and on one scale. */
export function outputProfiles(model: ModelFields, names: string[], width: number): Design {
  const { coefficients, featureNames } = model;
  const columns = countColumns(model);
  const limit = largestMagnitude(coefficients) || 1;
  const places = Array.from({ length: columns }, (_, column) => column);
  const marks = names.map((_, output) => {
    const values = coefficients.subarray(output * columns, (output + 1) * columns);
    const shown = thinLine(places, values, columns / width).filter((at) => values[at] !== 0);
    return Plot.ruleX(shown, {
      x: (column: number) => column,
      y1: -output,
      y2: (column: number) => (0.48 * values[column]) / limit - output,
      stroke: styleAt(output).colour,
      strokeWidth: Math.min(Math.max((0.7 * width) / columns, 1.5), 6),
    });
  });
  const axes = names.map((_, output) => -output);
  return {
    height: 70 + BAND_HEIGHT * names.length,
    x: {
      label: 'column',
      domain: [0, columns - 1],
      inset: 6,
      ...(featureNames && { tickFormat: (at: number) => shortLabel(featureNames[at] ?? '', 14) }),
    },
    y: {
      label: `coefficient, to ±${formatNumber(limit, 2)}`,
      domain: [0.5 - names.length, 0.5],
      ticks: axes,
      tickFormat: (at: number) => shortLabel(names[Math.abs(at)], 14),
    },
    marks: [Plot.ruleY(axes, { stroke: LIGHT_GREY }), marks],
  };
}
