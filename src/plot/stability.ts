import * as Plot from '@observablehq/plot';
import { formatNumber } from '../core/display.js';
import { FusefitError } from '../core/errors.js';
import { checkBoolean } from '../core/options.js';
import {
  breakNamer,
  coefficientNames,
  isOfBreaks,
  termNoun,
} from '../regression/stability/describe.js';
import type { Stability } from '../regression/stability/types.js';
import {
  type ChartOptions,
  checkChartOptions,
  DEFAULT_WIDTH,
  type Design,
  drawChart,
  LINE_HEIGHT,
  shortLabel,
  textWidth,
} from './chart.js';
import { checkResult } from './check-result.js';
import { MOST_ROWS } from './coefficients.js';
import { BLUE, GREY, INK, LIGHT_GREY, PAPER, VERMILION } from './colours.js';
import type { Chart } from './figure.js';
import { MOST_POINTS, thinLine } from './thin.js';

/** The options of `plotStability`. */
export interface StabilityPlotOptions extends ChartOptions {
  /** Draws the terms of D in place of the coefficients. The default is true where there is no λ₁ term, as under `fuse`. */
  breaks?: boolean;
}

interface Point {
  place: number;
  frequency: number;
  isSelected: boolean;
}

/** Names a point by its place. There can be millions, so names are made only for what is drawn. */
type Namer = (place: number) => string;

/** Of many breaks that lie along no line, this many of the most frequent are drawn, or all the selected ones up to `MOST_ROWS`. */
const RANKED_ROWS = 20;
const LONGEST_BREAK_NAME = 44;
const FREQUENCY = { label: 'share of half-samples', domain: [0, 1], grid: true, inset: 8 };
const CUTOFF = { stroke: VERMILION, strokeDasharray: '4 3' };
const colourOf = ({ isSelected }: Point): string => (isSelected ? BLUE : GREY);

/** The most frequent points, a row each. */
function namedRows(all: Point[], cutoff: number, nameAt: Namer): Design {
  const selected = all.filter(({ isSelected }) => isSelected).length;
  const room = all.length <= MOST_ROWS || selected >= RANKED_ROWS ? MOST_ROWS : RANKED_ROWS;
  const points = all.toSorted((a, b) => b.frequency - a.frequency).slice(0, room);
  const rest = all.length - points.length;
  const place = { y: 'place', x: 'frequency' };
  return {
    height: 120 + LINE_HEIGHT * Math.max(points.length + Math.sign(rest), 4),
    x: FREQUENCY,
    y: {
      type: 'point',
      domain: [...points.map((point) => point.place), ...(rest > 0 ? [-1] : [])],
      label: null,
      tickFormat: (at: number) => (at < 0 ? `and ${rest} more` : nameAt(at)),
      tickSize: 0,
    },
    marks: [
      Plot.ruleY(points, { ...place, stroke: colourOf, strokeWidth: 2 }),
      Plot.dot(points, { ...place, fill: colourOf, r: 5 }),
      Plot.ruleX([cutoff], CUTOFF),
    ],
  };
}

/** The selected points to label: the most frequent, as long as their names fit on one line. */
function labelled(points: Point[], width: number, nameAt: Namer): Point[] {
  const labels: Point[] = [];
  // The legend and the axis may leave the data as little as half of the width.
  const reach = ({ place }: Point): number => (points.length * textWidth([nameAt(place)])) / width;
  for (const point of points
    .filter((own) => own.isSelected)
    .sort((a, b) => b.frequency - a.frequency)) {
    if (labels.every((other) => Math.abs(other.place - point.place) > reach(other) + reach(point)))
      labels.push(point);
  }
  return labels;
}

function profile(
  points: Point[],
  cutoff: number,
  nameAt: Namer,
  { label, tickAt, width }: { label: string; tickAt: Namer; width: number },
): Design {
  let shown = points.filter(({ frequency }) => frequency > 0);
  if (shown.length > MOST_POINTS) {
    const [places, frequencies] = [
      points.map(({ place }) => place),
      points.map(({ frequency }) => frequency),
    ];
    const kept = new Set(thinLine(places, frequencies, points.length / width));
    shown = shown.filter(({ place }) => kept.has(place));
  }
  const place = { x: 'place', y: 'frequency' };
  return {
    x: {
      label,
      domain: [0, points.length - 1],
      inset: 6,
      tickFormat: (at: number) => (at in points ? shortLabel(tickAt(at), 14) : ''),
    },
    y: FREQUENCY,
    marks: [
      Plot.ruleY([0], { stroke: LIGHT_GREY, strokeWidth: 3 }),
      Plot.ruleX(shown, { ...place, stroke: colourOf, strokeOpacity: 0.35 }),
      Plot.dot(shown, { ...place, fill: colourOf, r: 2.5 }),
      Plot.ruleY([cutoff], CUTOFF),
      Plot.text(labelled(points, width, nameAt), {
        ...place,
        text: (point: Point) => nameAt(point.place),
        dy: -11,
        fill: INK,
        stroke: PAPER,
      }),
    ],
  };
}

/**
 * Draws how often each coefficient, or each break, was selected. It shows the cutoff and the bound
 * on false selections.
 */
export async function plotStability(
  result: Stability,
  options: StabilityPlotOptions = {},
): Promise<Chart> {
  checkChartOptions('plotStability', options, ['breaks']);
  checkResult('plotStability', result, 'frequencies', 'the result of stabilitySelection');
  const isBreaks = checkBoolean('breaks', options.breaks, isOfBreaks(result));
  const [frequencies, selected, cutoff = 1, bound = 0] = isBreaks
    ? [
        result.breakFrequencies,
        result.selectedBreaks,
        result.breakCutoff,
        result.expectedFalseBreaks,
      ]
    : [result.frequencies, result.selected, result.cutoff, result.expectedFalse];
  if (!frequencies) {
    throw new FusefitError(
      'INVALID_OPTION',
      'breaks needs the result of a penalty that fuses or groups columns, such as fused-lasso.',
    );
  }
  const [names, nameOfBreak, chosen] = [
    coefficientNames(result),
    breakNamer(result),
    new Set(selected),
  ];
  const points = Array.from(frequencies, (frequency, place) => ({
    place,
    frequency,
    isSelected: chosen.has(place),
  }));
  const terms = isBreaks ? result.breakTerms : undefined;
  const columnAt = (place: number): number => (terms ? terms.indices[terms.starts[place]] : place);
  const nameAt: Namer = (place) =>
    isBreaks ? shortLabel(nameOfBreak(place), LONGEST_BREAK_NAME) : shortLabel(names[place]);
  // The breaks of a chain follow its columns. Those of a graph, or of all pairs, come in no order worth an axis.
  const isAlongColumns = points.every((_, at) => at === 0 || columnAt(at) > columnAt(at - 1));
  const design =
    points.length > MOST_ROWS && isAlongColumns
      ? profile(points, cutoff, nameAt, {
          label: isBreaks ? `${termNoun(result)}, at its first column` : 'column',
          tickAt: (place) => names[columnAt(place)],
          width: options.width ?? DEFAULT_WIDTH,
        })
      : namedRows(points, cutoff, nameAt);
  const entries = [
    { label: `selected (${chosen.size})`, colour: BLUE },
    { label: `others (${points.length - chosen.size})`, colour: GREY },
    { label: `cutoff ${formatNumber(cutoff, 3)}`, colour: VERMILION, symbol: 'square' as const },
  ];
  const title = `expected false ≤ ${formatNumber(bound, 2)}`;
  return drawChart({ ...design, legend: { title, entries } }, options);
}
