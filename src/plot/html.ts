// The parts of a report's page. Every piece of text passes through `escape` here, and nowhere else.
import { inCommandTerms } from '../core/command-terms.js';
import { type Cell, formatCell, formatCount } from '../core/display.js';
import type { Outcome } from '../core/run.js';
import { INK, LIGHT_GREY, PAPER, VERMILION } from './colours.js';
import type { Chart } from './figure.js';

/** The width of the page's column, in pixels. */
export const WIDTH = 960;
/**
 * The width on a phone. Each chart is drawn again at this width, since its text would be unreadable
 * if shrunk.
 */
const NARROW_WIDTH = 360;
const MOST_ROWS = 500;

const STYLE = `
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; color: ${INK}; background: ${PAPER};
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h2 { margin-top: 2.2rem; }
dl { display: grid; grid-template-columns: fit-content(50%) auto; gap: 0.1rem 1.5rem; }
dt { font-weight: 600; }
dd { margin: 0; }
figure { margin: 1.5rem 0; }
figcaption { font-size: 0.9em; color: #555; }
img, svg { max-width: 100%; height: auto; }
.row { display: grid; grid-auto-flow: column; grid-auto-columns: minmax(0, max-content); gap: 6px; }
.row img { image-rendering: pixelated; }
.scrolls { overflow-x: auto; }
table { overflow-wrap: normal; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15rem 0.8rem; border-bottom: 1px solid ${LIGHT_GREY}; text-align: left; }
th, .number { white-space: nowrap; }
.number { text-align: right; }
.warning { padding: 0.3rem 0.8rem; border-left: 4px solid ${VERMILION}; background: #fdf1e8; }
.narrow { display: none; }
@media (max-width: 40rem) {
  .wide { display: none; }
  .narrow { display: block; }
  .row { grid-auto-flow: row; }
}
`;

function escape(cell: Cell): string {
  return formatCell(cell).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function element(name: string, content: Cell, className?: string): string {
  return `<${name}${className ? ` class="${className}"` : ''}>${escape(content)}</${name}>`;
}

export function heading(text: string): string {
  return element('h2', text);
}

export function paragraph(text: string): string {
  return element('p', text);
}

/** Lists the fields that have a value, and then how the result was reached. */
export function facts(
  fields: Record<string, Cell | undefined>,
  outcome: Pick<Outcome, 'backend' | 'warnings'> & Partial<Outcome>,
): string {
  const { converged, iterations, backend, warnings } = outcome;
  const verdict = converged === undefined ? undefined : converged ? 'yes' : 'NO';
  const all = { ...fields, converged: verdict, iterations, backend };
  const items = Object.entries(all).flatMap(([name, value]) =>
    value === undefined ? [] : [element('dt', name), element('dd', value)],
  );
  return [
    `<dl>${items.join('')}</dl>`,
    ...warnings.map((text) => element('p', inCommandTerms(text), 'warning')),
  ].join('\n');
}

export function table<Item>(
  items: readonly Item[],
  columns: Record<string, (item: Item, index: number) => Cell>,
): string {
  if (items.length === 0) return paragraph('None.');
  const rows = items
    .slice(0, MOST_ROWS)
    .map((item, index) => Object.values(columns).map((read) => read(item, index)));
  const line = (name: string, cells: Cell[]): string =>
    `<tr>${cells.map((cell, at) => element(name, cell, typeof rows[0][at] === 'number' ? 'number' : undefined)).join('')}</tr>`;
  const lines = [line('th', Object.keys(columns)), ...rows.map((row) => line('td', row))];
  const rest = items.length - rows.length;
  const note =
    rest > 0 ? paragraph(`… and ${formatCount(rest, 'more row')}, which --json gives.`) : '';
  return `<div class="scrolls"><table>\n${lines.join('\n')}\n</table></div>${note}`;
}

export type Drawing = (size: { width?: number }) => Promise<Chart>;

/** `draw` is called for each size of screen. With no `width`, a wide screen gets the chart's own. */
export async function figure(draw: Drawing, caption: string, width?: number): Promise<string> {
  const [wide, narrow] = [await draw({ width }), await draw({ width: NARROW_WIDTH })];
  const charts = `<div class="wide">${wide.svg}</div><div class="narrow">${narrow.svg}</div>`;
  return `<figure>${charts}${element('figcaption', caption)}</figure>`;
}

export interface LabelledPicture {
  label: string;
  format: 'png' | 'jpeg';
  bytes: Buffer;
}

/** Pictures side by side, each `width` CSS pixels wide where there is room. */
export function pictureRow(pictures: LabelledPicture[], width: number, caption: string): string {
  const cells = pictures.map(
    ({ label, format, bytes }) =>
      `<div>${element('div', label)}<img alt="${escape(label)}" width="${width}" src="data:image/${format};base64,${bytes.toString('base64')}"></div>`,
  );
  return `<figure><div class="row">${cells.join('')}</div>${element('figcaption', caption)}</figure>`;
}

/** A whole page. Its policy forbids scripts and any request, so it is safe to pass around. */
export function page(title: string, parts: readonly string[]): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
${element('title', title)}
<style>${STYLE}</style>
</head>
<body>
${element('h1', title)}
${parts.join('\n')}
</body>
</html>
`;
}
