// node bench/signal-changepoints.js FOLDER
//
// Scores the defaults of `steps` on the Turing Change Point Dataset (van den Burg and Williams 2020), of which
// FOLDER is a copy. Both measures are theirs, and average over the people who marked each series.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { denoiseSignal } from 'fusefit';

const MARGIN = 5;
const [folder] = process.argv.slice(2);
const readJson = (...parts) => JSON.parse(readFileSync(join(folder, ...parts), 'utf8'));
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** The marked starts that have a found one nearby, which each can use once. */
function countHits(marked, found) {
  const free = new Set(found);
  const near = (start) => (one) => Math.abs(one - start) <= MARGIN;
  const nearest = (start) =>
    [...free].filter(near(start)).sort((a, b) => Math.abs(a - start) - Math.abs(b - start))[0];
  return marked.filter((start) => free.delete(nearest(start))).length;
}

function f1(markings, found) {
  const all = [...new Set(markings.flat())].sort((a, b) => a - b);
  const precision = countHits(all, found) / found.length;
  const recall = mean(markings.map((marked) => countHits(marked, found) / marked.length));
  return (2 * precision * recall) / (precision + recall);
}

/** Each marked segment's best Jaccard index with a found one, weighted by its length. */
function covering(marked, found, length) {
  const spans = (starts) => starts.map((start, at) => [start, starts[at + 1] ?? length]);
  const jaccard = ([a, b], [c, d]) =>
    (Math.min(b, d) - Math.max(a, c)) / (Math.max(b, d) - Math.min(a, c));
  const best = (span) => Math.max(...spans(found).map((other) => jaccard(span, other)));
  return spans(marked).reduce((sum, span) => sum + (span[1] - span[0]) * best(span), 0) / length;
}

const annotations = readJson('annotations.json');
const scores = {};
for (const name of readdirSync(join(folder, 'datasets')).sort()) {
  const path = ['datasets', name, `${name}.json`];
  if (name.startsWith('quality_control') || !existsSync(join(folder, ...path))) continue;
  const { series } = readJson(...path);
  const y = series[0].raw;
  // Most published methods take neither several series nor missing values.
  if (series.length > 1 || y.includes(null)) continue;
  const found = (await denoiseSignal(y, { method: 'steps' })).segments.map(({ start }) => start);
  const markings = Object.values(annotations[name]).map((marked) => [0, ...marked]);
  const cover = (starts) => mean(markings.map((marked) => covering(marked, starts, y.length)));
  scores[name] = {
    segments: found.length,
    covering: cover(found),
    F1: f1(markings, found),
    'covering, no break': cover([0]),
    'F1, no break': f1(markings, [0]),
  };
}
const rows = Object.values(scores);
scores.mean = Object.fromEntries(
  Object.keys(rows[0]).map((column) => [column, mean(rows.map((row) => row[column]))]),
);
const rounded = (_, value) => (typeof value === 'number' ? Number(value.toFixed(3)) : value);
console.table(JSON.parse(JSON.stringify(scores, rounded)));
