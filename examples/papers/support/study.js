// What the scripts share: their arguments, their loop over replicates and their Markdown tables.
import { parseArgs } from 'node:util';
import { quantile } from 'd3-array';

const QUICK_REPLICATES = 2;

/**
 * Reads `[DATA_FILE] [--replicates N] [--quick]`. A quick run has few replicates and coarse grids.
 * `defaultLists` names a script's own flags, each a list with commas.
 */
export function readArguments(defaultReplicates, defaultLists = {}) {
  const names = Object.keys(defaultLists);
  const { values, positionals } = parseArgs({
    options: {
      replicates: { type: 'string' },
      quick: { type: 'boolean', default: false },
      ...Object.fromEntries(names.map((name) => [name, { type: 'string' }])),
    },
    allowPositionals: true,
  });
  const { quick } = values;
  const replicates = Number(values.replicates ?? (quick ? QUICK_REPLICATES : defaultReplicates));
  if (!Number.isInteger(replicates) || replicates < 1) {
    throw new Error(`--replicates must be a whole number, at least 1, not "${values.replicates}".`);
  }
  const lists = Object.fromEntries(
    names.map((name) => [name, values[name]?.split(',') ?? defaultLists[name]]),
  );
  return { replicates, quick, lists, dataPath: positionals[0] };
}

/**
 * Gives every method the same `count` data sets from `draw()`. `methods` maps a name to an async
 * function from a data set to its scores; the result maps each name to its list of scores.
 */
export async function compareMethods(methods, draw, count) {
  const scores = Object.fromEntries(Object.keys(methods).map((name) => [name, []]));
  for (let replicate = 0; replicate < count; replicate++) {
    const data = draw();
    for (const [name, score] of Object.entries(methods)) scores[name].push(await score(data));
  }
  return scores;
}

/** Passes a fitted model through, and says on stderr if its figures cannot be trusted. */
export function reportUnconverged(model) {
  if (!model.converged) console.error(`Not converged: ${model.warnings.join(' ')}`);
  return model;
}

/** Three significant digits, but no whole digit is lost. */
export function rounded(value) {
  return Math.abs(value) >= 1000 ? value.toFixed(0) : String(Number(value.toPrecision(3)));
}

/** One measure of a list of scores, as "median (10th percentile–90th percentile)". */
export function medianAndRange(scores, measure) {
  const values = scores.map((score) => score[measure]);
  const [median, low, high] = [0.5, 0.1, 0.9].map((share) => rounded(quantile(values, share)));
  return `${median} (${low}–${high})`;
}

/** Prints objects as the rows of a Markdown table, headed by their keys. */
export function printTable(title, rows) {
  const headers = Object.keys(rows[0]);
  const text = (cell) => (typeof cell === 'number' ? rounded(cell) : cell);
  const lines = [headers, ...rows.map((row) => headers.map((header) => text(row[header])))];
  const widths = headers.map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  const join = (line) =>
    `| ${line.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  console.log(`${title}\n\n${lines.map(join).join('\n')}\n`);
}
