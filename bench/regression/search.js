// Sets the search of `crossValidate` beside the whole default grid, on every kind of problem, method and loss.
//   node bench/regression/search.js [a pattern for kind/method/loss]
// No constant of the search was chosen on these seeds.
import { group, mean, sum } from 'd3-array';
import { crossValidate, useBackend } from 'fusefit';
import { KINDS, LOSSES, METHODS, missOf, searchProblem, wholeGridOf } from './search-problems.js';

const FIRST_SEED = 60_000;

async function withCpuSeconds(X, y, options) {
  const start = process.cpuUsage();
  const result = await crossValidate(X, y, options);
  return [result, process.cpuUsage(start).user / 1e6];
}

async function compare({ kind, method, loss, seed }) {
  const { X, y, options } = searchProblem(kind, method, loss, seed);
  const [searched, seconds] = await withCpuSeconds(X, y, options);
  const [whole, wholeSeconds] = await withCpuSeconds(X, y, wholeGridOf(options));
  const miss = missOf(searched, whole);
  if (miss > 0.01) console.log(`${kind}/${method}/${loss}/${seed}: ${(100 * miss).toFixed(1)}%`);
  return { kind, miss, points: searched.scores.length, seconds, wholeSeconds };
}

const summarise = (results) => ({
  problems: results.length,
  'over 1%': sum(results, ({ miss }) => miss > 0.01),
  'over 5%': sum(results, ({ miss }) => miss > 0.05),
  points: Math.round(mean(results, ({ points }) => points)),
  'CPU s': Math.round(sum(results, ({ seconds }) => seconds)),
  "whole grid's": Math.round(sum(results, ({ wholeSeconds }) => wholeSeconds)),
});

const pattern = new RegExp(process.argv[2] ?? '');
const cases = Object.keys(KINDS)
  .flatMap((kind) =>
    Object.keys(METHODS).flatMap((method) => LOSSES.map((loss) => ({ kind, method, loss }))),
  )
  .map((own, at) => ({ ...own, seed: FIRST_SEED + at }))
  .filter(({ kind, method, loss }) => pattern.test(`${kind}/${method}/${loss}`));

await useBackend('wasm', { threads: 1 });
const results = [];
for (const own of cases) results.push(await compare(own));
const rows = [...group(results, ({ kind }) => kind), ['all', results]];
console.table(Object.fromEntries(rows.map(([kind, own]) => [kind, summarise(own)])));
