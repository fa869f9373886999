// The frame that all charts share. Observable Plot would put a title or a legend in HTML around the
// SVG, so both are drawn as marks here, and the chart stays one file.
import * as Plot from '@observablehq/plot';
import { formatNumber, plainText } from '../core/display.js';
import { checkNumber, checkOptionNames, invalidOption } from '../core/options.js';
import { INK, PAPER } from './colours.js';
import { type Chart, displayable } from './figure.js';

/** The options that every chart takes. */
export interface ChartOptions {
  /** Text above the chart. */
  title?: string;
  /** The label of the horizontal axis, in place of the chart's own. */
  xLabel?: string;
  /** The label of the vertical axis, in place of the chart's own. */
  yLabel?: string;
  /**
   * The width in pixels. The default is 800, or 600 for charts of predictions. A legend that would
   * take half of it is left out.
   */
  width?: number;
  /** The height in pixels. The default depends on the chart. */
  height?: number;
}

export interface LegendEntry {
  label: string;
  colour: string;
  symbol?: Plot.SymbolName;
}

export interface Legend {
  title: string;
  entries: LegendEntry[];
}

/** What a kind of chart draws. The user's options override its labels and size. */
export interface Design extends Pick<Plot.PlotOptions, 'x' | 'y' | 'width' | 'height'> {
  marks: Plot.Markish[];
  legend?: Legend;
}

export const DEFAULT_WIDTH = 800;
const DEFAULT_HEIGHT = 380;
const NARROW_WIDTH = 400;
const SIZE_RANGE = { min: 200, max: 10_000 };
const FONT_SIZE = 12;
/** A generous mean width of a character, in pixels. Text cannot be measured without a browser. */
const CHARACTER_WIDTH = 7.2;
export const LINE_HEIGHT = 18;
const TICK_SPACING = 80;
const LONGEST_LABEL = 30;
const MARGIN = { top: 18, title: 28, right: 28, bottom: 46, ticks: 16, label: 22, legend: 22 };
const COMPACT = new Intl.NumberFormat('en-US', {
  notation: 'compact',
  maximumSignificantDigits: 12,
});

export function checkChartOptions(owner: string, options: ChartOptions, own: string[] = []): void {
  const texts = ['title', 'xLabel', 'yLabel'] as const;
  checkOptionNames(owner, options, [...own, ...texts, 'width', 'height']);
  checkNumber('width', options.width, SIZE_RANGE);
  checkNumber('height', options.height, SIZE_RANGE);
  for (const name of texts) {
    if (typeof (options[name] ?? '') !== 'string') throw invalidOption(name, 'text', options[name]);
  }
}

/** A user's name, cut in the middle if long, since names often differ only at one end. */
export function shortLabel(name: string, length = LONGEST_LABEL): string {
  const characters = [...plainText(name)];
  if (characters.length <= length) return characters.join('');
  const kept = Math.floor((length - 1) / 2);
  return [...characters.slice(0, kept), '…', ...characters.slice(-kept)].join('');
}

/** The width of the widest text. Capitals count a quarter more, and East Asian characters double. */
export function textWidth(texts: readonly string[]): number {
  const lengths = texts.map(
    (text) =>
      text.replace(/[\u2e80-\ud7a3\uff00-\uff60]/g, '  ').length +
      text.replace(/\P{Lu}/gu, '').length / 4,
  );
  return CHARACTER_WIDTH * lengths.reduce((longest, length) => Math.max(longest, length), 0);
}

/** No thousands separators, which would spoil years and wavelengths. */
function formatTick(value: number): string {
  const size = Math.abs(value);
  const isRound = size >= 1e4 && size < 1e15 && size % 1000 === 0;
  return isRound ? COMPACT.format(value) : formatNumber(value, 12);
}

function legendWidth({ title, entries }: Legend): number {
  return MARGIN.legend + textWidth([title, ...entries.map(({ label }) => label)]);
}

const legendHeight = ({ entries }: Legend): number => (entries.length + 1.5) * LINE_HEIGHT;

/** A narrow chart has its legend on top. A legend that would crowd out the data is left out. */
function placeLegend(
  legend: Legend,
  width: number,
  height: number,
): 'above' | 'beside' | undefined {
  const share = legendWidth(legend) / width;
  const fitsAbove = share < 0.8 && legendHeight(legend) < height / 3;
  if (fitsAbove && (width < NARROW_WIDTH || share >= 0.5)) return 'above';
  return share < 0.5 ? 'beside' : undefined;
}

/** Beside the frame's top right corner, or else `above` the frame by that much. */
function legendMarks({ title, entries }: Legend, height: number, above: number): Plot.Markish[] {
  const room = Math.max(1, Math.floor(height / LINE_HEIGHT) - 1);
  const shown = entries.length > room ? entries.slice(0, room - 1) : entries;
  const at = (
    line: number,
    indent: number,
  ): Plot.MarkOptions & { frameAnchor: Plot.FrameAnchor } => ({
    frameAnchor: above ? 'top-left' : 'top-right',
    dx: (above ? 0 : MARGIN.legend) + indent,
    dy: line * LINE_HEIGHT - above,
  });
  const write = (text: string, line: number, indent: number, fontWeight?: string): Plot.Text =>
    Plot.text([text], {
      ...at(line, indent),
      textAnchor: 'start',
      lineAnchor: 'middle',
      fontWeight,
    });
  const rest = entries.length - shown.length;
  return [
    write(title, 0, 0, 'bold'),
    shown.map(({ label, colour, symbol = 'circle' }, index) => [
      Plot.dot([0], { ...at(index + 1, 5), x: null, y: null, r: 5, fill: colour, symbol }),
      write(label, index + 1, 16),
    ]),
    rest > 0 ? write(`and ${rest} more`, shown.length + 1, 16) : null,
  ];
}

function axis(scale: Plot.ScaleOptions = {}, label = scale.label): Plot.ScaleOptions {
  return {
    tickFormat: formatTick,
    labelAnchor: 'center',
    labelArrow: 'none',
    ...scale,
    label: label && plainText(label),
  };
}

async function openDocument(): Promise<Document> {
  if (typeof document === 'object') return document;
  // Unlike linkedom's main entry, this one asks bundlers for no optional package.
  const { parseHTML } = await import('linkedom/worker');
  return parseHTML('<html></html>').document;
}

function serialise(svg: Element): string {
  if (typeof XMLSerializer === 'function') return new XMLSerializer().serializeToString(svg);
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  return svg.outerHTML;
}

function tickWidth(svg: Element, direction: 'x' | 'y'): number {
  const ticks = svg.querySelectorAll(`[aria-label="${direction}-axis tick label"] text`);
  return textWidth(Array.from(ticks, (tick) => tick.textContent));
}

function titleMark(title: string, marginLeft: number, marginTop: number): Plot.Text {
  return Plot.text([plainText(title)], {
    frameAnchor: 'top-left',
    dx: 4 - marginLeft,
    dy: 8 - marginTop,
    fontSize: FONT_SIZE + 3,
    fontWeight: 'bold',
  });
}

/** Dark pages and viewers would otherwise hide the dark text. */
function paintBackground(svg: Element): void {
  const paper = svg.ownerDocument.createElementNS(svg.namespaceURI, 'rect');
  for (const [name, value] of Object.entries({ width: '100%', height: '100%', fill: PAPER })) {
    paper.setAttribute(name, value);
  }
  svg.prepend(paper);
}

/** Names from the user must reach `design` only as the text of marks, ticks and labels. */
export async function drawChart(design: Design, options: ChartOptions): Promise<Chart> {
  const { marks } = design;
  const { title, width = design.width ?? DEFAULT_WIDTH } = options;
  const { height = design.height ?? DEFAULT_HEIGHT } = options;
  const { legend } = design;
  const place = legend && placeLegend(legend, width, height);
  const above = legend && place === 'above' ? legendHeight(legend) : 0;
  const marginTop = MARGIN.top + (title ? MARGIN.title : 0) + above;
  const frame = {
    document: await openDocument(),
    width,
    height,
    marginTop,
    marginBottom: MARGIN.bottom,
    marginRight: MARGIN.right + (legend && place === 'beside' ? legendWidth(legend) : 0),
    x: axis(design.x, options.xLabel),
    y: axis(design.y, options.yLabel),
  };

  // Plot does not fit margins or spacing to their text, so a draft shows how wide the ticks are.
  const draft = Plot.plot({ ...frame, marks });
  const marginLeft = MARGIN.ticks + tickWidth(draft, 'y') + (frame.y.label ? MARGIN.label : 0);
  const svg = Plot.plot({
    ...frame,
    x: { ...frame.x, tickSpacing: Math.max(TICK_SPACING, 2 * tickWidth(draft, 'x')) },
    marginLeft,
    marks: [
      marks,
      legend && place && legendMarks(legend, height - marginTop, above),
      title ? titleMark(title, marginLeft, marginTop) : null,
    ],
  });
  svg.setAttribute('font-size', String(FONT_SIZE));
  svg.setAttribute('color', INK);
  paintBackground(svg);
  return displayable({ svg: serialise(svg), width, height });
}
