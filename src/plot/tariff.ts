import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { describeTariff, type TariffLine } from '../regression/model/describe-tariff.js';
import type { ModelFields } from '../regression/model/fields.js';
import { FACTOR_NAMES } from '../regression/model/tariff.js';
import { type Design, LINE_HEIGHT, shortLabel } from './chart.js';
import { GREY, INK, LIGHT_GREY, PALETTE, PAPER } from './colours.js';
import { logTicks } from './strengths.js';

/** With more groups than this, only those with the largest effects are drawn. */
const MOST_GROUPS = 150;
const [NAMED_LEVELS, LONGEST_NAME] = [4, 44];
const RADIUS = { least: 3, most: 8 };
const MOST_STEPS = 5;

const headingOf = ({ output, column }: TariffLine): string =>
  output === undefined ? shortLabel(column) : `${shortLabel(output, 14)}: ${shortLabel(column)}`;

function largestOf(lines: TariffLine[]): TariffLine[] {
  const ranked = lines.toSorted((a, b) => Math.abs(b.effect) - Math.abs(a.effect));
  const kept = new Set(ranked.slice(0, MOST_GROUPS));
  return lines.filter((line) => kept.has(line));
}

/** Round factors: evenly spaced within a decade, and by powers of ten beyond it. */
function roundFactors(low: number, high: number): number[] {
  if (high >= 10 * low) return logTicks(Math.max(low, 1e-300), Math.min(high, 1e300));
  if (high === low) return [low];
  const least = (high - low) / MOST_STEPS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10);
  const [first, last] = [Math.ceil(low / step), Math.floor(high / step)];
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step);
}

/** Effects are placed as they are and labelled as factors, since Plot's log scale leaves most ticks blank. */
function factorAxis(name: string, effects: number[]): Plot.ScaleOptions {
  const [low, high] = [Math.min(0, ...effects), Math.max(0, ...effects)];
  return {
    label: `${name} (log scale)`,
    ticks: roundFactors(Math.exp(low), Math.exp(high)).map(Math.log),
    tickFormat: (effect: number) => formatNumber(Math.exp(effect), 8),
  };
}

/** A factor near 1 gets a fourth digit, so that its group does not look like the reference. */
function formatFactor(effect: number): string {
  return formatNumber(Math.exp(effect), Math.abs(effect) < 0.01 ? 4 : 3);
}

/** A row for each group under its column's name. A dot's area shows its share of the rows. */
export function tariffDesign(model: ModelFields): Design {
  const { lines: all, dropped } = describeTariff(model, NAMED_LEVELS);
  const lines = largestOf(all);
  const factorName = FACTOR_NAMES[model.options.loss];
  const mostRows = Math.max(...lines.map(({ rows = 0 }) => rows));
  const labels: string[] = [];
  const headings: { row: number; text: string }[] = [];
  const points = lines.map((line, at) => {
    const { levels, rows, effect } = line;
    if (at === 0 || headingOf(line) !== headingOf(lines[at - 1]))
      headings.push({ row: labels.push('') - 1, text: headingOf(line) });
    return {
      row: labels.push(levels ? shortLabel(levels, LONGEST_NAME) : 'per unit') - 1,
      effect,
      colour: PALETTE[(headings.length - 1) % PALETTE.length],
      radius: Math.max(RADIUS.least, RADIUS.most * Math.sqrt((rows ?? 0) / mostRows || 0)),
    };
  });
  if (all.length > lines.length) labels.push(`and ${all.length - lines.length} smaller effects`);
  const effects = lines.map(({ effect }) => effect);
  const at = { y: 'row', x: 'effect' };
  const writeValues = (side: number): Plot.Text =>
    Plot.text(
      points.filter(({ effect }) => effect < 0 === side < 0),
      {
        ...at,
        text: ({ effect }) => (factorName ? formatFactor(effect) : formatNumber(effect, 3)),
        dx: side * (RADIUS.most + 4),
        textAnchor: side < 0 ? 'end' : 'start',
        fill: INK,
        stroke: PAPER,
      },
    );
  return {
    height: 90 + (LINE_HEIGHT + 2) * Math.max(labels.length, dropped.length, 4),
    x: {
      ...(factorName ? factorAxis(factorName, effects) : { label: 'effect' }),
      ...(points.length === 0 && { domain: [-1, 1] }),
      grid: true,
      inset: 56,
    },
    y: {
      type: 'point',
      domain: [...labels.keys()],
      label: null,
      tickFormat: (row: number) => labels[row],
      tickSize: 0,
    },
    marks: [
      Plot.ruleX([0], { stroke: GREY }),
      Plot.ruleY(headings, { y: 'row', stroke: LIGHT_GREY }),
      Plot.text(headings, {
        ...{ y: 'row', text: 'text', frameAnchor: 'left', fontWeight: 'bold' },
        ...{ fill: INK, stroke: PAPER, strokeWidth: 8 },
      }),
      Plot.ruleY(points, { y: 'row', x1: 0, x2: 'effect', stroke: 'colour', strokeWidth: 2 }),
      Plot.dot(points, { ...at, fill: 'colour', r: { value: 'radius', scale: null } }),
      writeValues(-1),
      writeValues(1),
    ],
    ...(dropped.length > 0 && {
      legend: {
        title: 'dropped out',
        entries: dropped.map((name) => ({ label: shortLabel(name), colour: LIGHT_GREY })),
      },
    }),
  };
}
