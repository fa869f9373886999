import * as Plot from '@observablehq/plot';
import { formatCount, formatMembers } from '../core/display.js';
import type { Model } from '../regression/model/model.js';
import {
  type ChartOptions,
  checkChartOptions,
  DEFAULT_WIDTH,
  type Design,
  drawChart,
  type LegendEntry,
  LINE_HEIGHT,
  shortLabel,
} from './chart.js';
import { checkResult } from './check-result.js';
import { GREY, INK, LIGHT_GREY, PALETTE } from './colours.js';
import type { Chart } from './figure.js';
import { MOST_POINTS, thinLine } from './thin.js';

type Style = Required<Omit<LegendEntry, 'label'>>;

interface Point extends Style {
  column: number;
  value: number;
}

/** Up to this many coefficients get a named row each. */
const MOST_ROWS = 40;
/** Once the colours run out, they return in another shape. */
const SHAPES = ['circle', 'square', 'triangle', 'diamond'] as const;
const ALONE: Style = { colour: INK, symbol: 'circle' };
const ZERO: Style = { colour: LIGHT_GREY, symbol: 'circle' };

export function columnName({ featureNames }: Model, column: number): string {
  return shortLabel(featureNames?.[column] ?? `column ${column}`);
}

/** The style of every column, and a legend with the largest clusters first. */
function styleClusters(model: Model): { styles: Style[]; entries: LegendEntry[] } {
  const styles = Array.from(model.coefficients, (value) => (value === 0 ? ZERO : ALONE));
  const names = model.featureNames?.map((name) => shortLabel(name, 14));
  const clusters = model.clusters
    .filter(({ members }) => members.length > 1)
    .sort((left, right) => right.members.length - left.members.length)
    .map(({ members }, rank) => {
      const colour = PALETTE[rank % PALETTE.length];
      const style = { colour, symbol: SHAPES[Math.floor(rank / PALETTE.length) % SHAPES.length] };
      for (const column of members) styles[column] = style;
      return { ...style, label: formatMembers(members, names, members.length === 2 ? 2 : 1) };
    });
  const others = Object.entries({ zero: ZERO, 'on their own': ALONE })
    .map(([name, style]) => ({ name, style, count: styles.filter((own) => own === style).length }))
    .filter(({ count }) => count > 0)
    .map(({ name, style, count }) => ({ ...style, label: `${name} (${count})` }));
  return { styles, entries: [...others, ...clusters] };
}

function namedRows(model: Model, points: Point[]): Design {
  const names = points.map(({ column }) => columnName(model, column));
  return {
    height: 120 + LINE_HEIGHT * Math.max(points.length, 4),
    x: { label: 'coefficient', grid: true, nice: true, inset: 8 },
    y: { type: 'point', label: null, tickFormat: (column: number) => names[column], tickSize: 0 },
    marks: [
      Plot.ruleX([0], { stroke: GREY }),
      Plot.ruleY(points, { y: 'column', x: 'value', stroke: 'colour', strokeWidth: 2 }),
      Plot.dot(points, { y: 'column', x: 'value', fill: 'colour', symbol: 'symbol', r: 5 }),
    ],
  };
}

function profile(model: Model, points: Point[], width: number): Design {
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
    y: { label: 'coefficient', grid: true, nice: true },
    marks: [
      Plot.ruleY([0], { stroke: LIGHT_GREY, strokeWidth: 3 }),
      Plot.ruleX(shown, { x: 'column', y: 'value', stroke: 'colour', strokeOpacity: 0.35 }),
      Plot.dot(shown, { x: 'column', y: 'value', fill: 'colour', symbol: 'symbol', r: 3 }),
    ],
  };
}

/** A model's coefficients, with a colour for each cluster. */
export async function plotCoefficients(model: Model, options: ChartOptions = {}): Promise<Chart> {
  checkChartOptions('plotCoefficients', options);
  checkResult(
    'plotCoefficients',
    model,
    'clusters',
    'a model, from fit or in the .model of a cross-validation',
  );
  const { styles, entries } = styleClusters(model);
  const points = styles.map((style, column) => ({
    ...style,
    column,
    value: model.coefficients[column],
  }));
  const design =
    points.length <= MOST_ROWS
      ? namedRows(model, points)
      : profile(model, points, options.width ?? DEFAULT_WIDTH);
  const legend = { title: formatCount(model.clusters.length, 'cluster'), entries };
  return drawChart({ ...design, legend }, options);
}
