import * as Plot from '@observablehq/plot';
import { formatCount, formatMembers } from '../core/display.js';
import { checkNumber, invalidOption } from '../core/options.js';
import { hasTies, largestFirst } from '../regression/model/describe.js';
import type { ModelFields } from '../regression/model/fields.js';
import type { Model } from '../regression/model/model.js';
import { countColumns, outputNames, selectOutput } from '../regression/model/outputs.js';
import {
  type ChartOptions,
  checkChartOptions,
  DEFAULT_WIDTH,
  type Design,
  drawChart,
  type LegendEntry,
  LINE_HEIGHT,
  shortLabel,
  textWidth,
} from './chart.js';
import { checkResult } from './check-result.js';
import { coefficientPicture } from './coefficient-picture.js';
import { outputProfiles, outputRows } from './coefficients-by-output.js';
import { GREY, INK, LIGHT_GREY, PAPER } from './colours.js';
import type { Chart } from './figure.js';
import {
  coefficientName,
  columnName,
  findOutput,
  type OutputOption,
  type Style,
  styleAt,
} from './outputs.js';
import { tariffDesign } from './tariff.js';
import { MOST_POINTS, thinLine } from './thin.js';

/** The options of `plotCoefficients`. */
export interface CoefficientPlotOptions extends ChartOptions, OutputOption {
  /**
   * Draws only so many non-zero coefficients, by name and the largest first. A standardised model's
   * are ranked by their standardised values.
   */
  largest?: number;
  /**
   * Draws the first columns as a picture of these sides, whatever the penalty. The default is the
   * model's grid, if it has one. `[columns]` draws a grid as a line.
   */
  shape?: readonly number[];
}

interface Point extends Style {
  column: number;
  value: number;
}

/** Up to this many coefficients get a named row each. */
export const MOST_ROWS = 40;
/** With more coefficients than that, up to this many are labelled at their points. */
const MOST_LABELS = 8;
const ALONE: Style = { colour: INK, symbol: 'circle' };
const ZERO: Style = { colour: LIGHT_GREY, symbol: 'circle' };

/** The style of every column, and a legend with the largest clusters first. */
function styleClusters(model: ModelFields): { styles: Style[]; entries: LegendEntry[] } {
  const styles = Array.from(model.coefficients, (value) => (value === 0 ? ZERO : ALONE));
  const names = model.featureNames?.map((name) => shortLabel(name, 14));
  const clusters = model.clusters
    .filter(({ members }) => members.length > 1)
    .sort((left, right) => right.members.length - left.members.length)
    .map(({ members }, rank) => {
      const style = styleAt(rank);
      for (const column of members) styles[column] = style;
      return { ...style, label: formatMembers(members, names, members.length === 2 ? 2 : 1) };
    });
  const others = Object.entries({
    zero: ZERO,
    [hasTies(model) ? 'on their own' : 'non-zero']: ALONE,
  })
    .map(([name, style]) => ({ name, style, count: styles.filter((own) => own === style).length }))
    .filter(({ count }) => count > 0)
    .map(({ name, style, count }) => ({ ...style, label: `${name} (${count})` }));
  return { styles, entries: [...others, ...clusters] };
}

function namedRows(model: ModelFields, points: Point[]): Design {
  return {
    height: 120 + LINE_HEIGHT * Math.max(points.length, 4),
    x: { label: 'coefficient', grid: true, nice: true, inset: 8 },
    y: {
      type: 'point',
      domain: points.map(({ column }) => column),
      label: null,
      tickFormat: (column: number) => coefficientName(model, column),
      tickSize: 0,
    },
    marks: [
      Plot.ruleX([0], { stroke: GREY }),
      Plot.ruleY(points, { y: 'column', x: 'value', stroke: 'colour', strokeWidth: 2 }),
      Plot.dot(points, { y: 'column', x: 'value', fill: 'colour', symbol: 'symbol', r: 5 }),
    ],
  };
}

/** The names of the largest points, each beyond its tip, without those that would overlap. */
function labelMarks(model: ModelFields, points: Point[], width: number): Plot.Text[] {
  const count = model.coefficients.length;
  const values = points.map(({ value }) => value);
  const span = Math.max(0, ...values) - Math.min(0, ...values);
  const labels: (Point & { text: string; left: number; right: number; turns: boolean })[] = [];
  const ranked = points.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value));
  for (const point of ranked) {
    if (labels.length === MOST_LABELS || Math.abs(point.value) < Math.abs(ranked[0].value) / 10)
      break;
    // One name is enough for a plateau.
    if (labels.some(({ value }) => value === point.value)) continue;
    const text = columnName(model, point.column);
    // The label's width in columns, doubled because the legend and the axis may take half of the
    // chart.
    const reach = (2 * count * textWidth([text])) / width;
    const turns = point.column + reach > count;
    const left = point.column - (turns ? reach : 0);
    const label = { ...point, text, left, right: left + reach, turns };
    const isClear = labels.every(
      (other) =>
        Math.abs(other.value - label.value) > span / 20 ||
        other.right < label.left ||
        other.left > label.right,
    );
    if (isClear) labels.push(label);
  }
  return labels.map(({ column, value, text, turns }) =>
    Plot.text([text], {
      x: column,
      y: value,
      dx: turns ? -6 : 6,
      dy: value > 0 ? -8 : 8,
      textAnchor: turns ? 'end' : 'start',
      fill: INK,
      stroke: PAPER,
    }),
  );
}

function profile(model: ModelFields, points: Point[], width: number): Design {
  const { coefficients, featureNames } = model;
  let shown = points.filter(({ value }) => value !== 0);
  if (shown.length > MOST_POINTS) {
    const columns = points.map(({ column }) => column);
    const kept = new Set(thinLine(columns, coefficients, points.length / width));
    shown = shown.filter(({ column }) => kept.has(column));
  }
  const nameAt = (column: number): string => shortLabel(featureNames?.[column] ?? '', 14);
  return {
    height: 420,
    x: {
      label: 'column',
      domain: [0, points.length - 1],
      inset: 6,
      ...(featureNames && { tickFormat: nameAt }),
    },
    y: { label: 'coefficient', grid: true, nice: true, inset: 14 },
    marks: [
      Plot.ruleY([0], { stroke: LIGHT_GREY, strokeWidth: 3 }),
      Plot.ruleX(shown, { x: 'column', y: 'value', stroke: 'colour', strokeOpacity: 0.35 }),
      Plot.dot(shown, { x: 'column', y: 'value', fill: 'colour', symbol: 'symbol', r: 3 }),
      labelMarks(model, shown, width),
    ],
  };
}

/** The sides of the picture that a model's coefficients make, if they make one. */
export function pictureShape(model: ModelFields, given?: readonly number[]): number[] | undefined {
  const { structure } = model.options;
  const shape = given ?? model.shape ?? (structure?.kind === 'grid' ? structure.shape : []);
  const sides = Array.isArray(shape) ? shape : [0];
  const columns = countColumns(model);
  const isWhole = sides.every((side) => Number.isInteger(side) && side > 0);
  if (!isWhole || sides.reduce((count, side) => count * side, 1) > columns) {
    if (!given) return undefined;
    throw invalidOption('shape', `the sides of a grid of at most ${columns} columns`, given);
  }
  const long = sides.filter((side) => side > 1);
  return long.length > 1 ? long : undefined;
}

function designFor(model: ModelFields, options: CoefficientPlotOptions): Design {
  const { largest, width = DEFAULT_WIDTH } = options;
  const [shape, names] = [pictureShape(model, options.shape), outputNames(model)];
  const isNarrow = countColumns(model) <= MOST_ROWS;
  if (largest === undefined && model.options.fuse) return tariffDesign(model);
  if (largest === undefined && shape) return coefficientPicture(model, shape, width);
  if (largest === undefined && names)
    return isNarrow ? outputRows(model, names) : outputProfiles(model, names, width);
  const { styles, entries } = styleClusters(model);
  const points = styles.map((style, column) => ({
    ...style,
    column,
    value: model.coefficients[column],
  }));
  if (largest !== undefined) {
    const columns = largestFirst(model).flatMap(({ members }) => members);
    return namedRows(
      model,
      columns.slice(0, largest).map((column) => points[column]),
    );
  }
  const title = hasTies(model)
    ? formatCount(model.clusters.length, 'cluster')
    : formatCount(points.length, 'coefficient');
  const design = isNarrow ? namedRows(model, points) : profile(model, points, width);
  return { ...design, legend: { title, entries } };
}

/**
 * Draws a model's coefficients, in the units of the data. A model with `fuse` is drawn as a tariff,
 * and one on a grid as a picture for each class and slice.
 *
 * Otherwise each cluster or class has a colour. The legend lists the largest clusters first, and
 * after six the colours return in another shape. Up to 40 coefficients get a named row each. More
 * are drawn along the columns, with the largest named.
 */
export async function plotCoefficients(
  model: Model,
  options: CoefficientPlotOptions = {},
): Promise<Chart> {
  checkChartOptions('plotCoefficients', options, ['largest', 'shape', 'only']);
  checkNumber('largest', options.largest, { min: 1, whole: true });
  checkResult(
    'plotCoefficients',
    model,
    'clusters',
    'a model, from fit or in the .model of a cross-validation',
  );
  const { only } = options;
  const shown =
    only === undefined ? model : selectOutput(model, findOutput(outputNames(model), only));
  return drawChart(designFor(shown, options), options);
}
