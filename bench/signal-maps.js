// node bench/signal-maps.js TABLE EDGES COLUMN [EXPOSURE]
//
// Predicts each tenth of a map's nodes from the rest. TABLE names the nodes in its first column, and EDGES has
// two of them in each row. The error is the root mean square or, with an exposure, the mean Poisson deviance.
import { denoiseSignal } from 'fusefit';
import { readTable } from 'fusefit/node';
import { seededRandom } from '../dist/src/core/random.js';
import { LOSSES } from '../dist/src/solvers/signal/losses.js';

const FOLDS = 10;
const [tablePath, edgePath, column, exposureColumn] = process.argv.slice(2);
const [table, pairs] = [await readTable(tablePath), await readTable(edgePath, { header: true })];
const nodes = new Map(table.labels(table.columns[0]).map((name, node) => [name, node]));
const [from, to] = pairs.columns.map((name) => pairs.labels(name).map((end) => nodes.get(end)));
const structure = { kind: 'graph', edges: from.map((node, edge) => [node, to[edge]]) };
const y = table.column(column);
const exposure = exposureColumn && table.column(exposureColumn);
const sizes = exposure ?? y.map(() => 1);
const folds = seededRandom(1).shuffle(Array.from(y, (_, node) => node % FOLDS));

/** The pooled rate of the observed among some nodes, or NaN if there is none. */
function pooled(seen, members) {
  const total = (values) =>
    members.reduce((sum, node) => sum + (Number.isNaN(seen[node]) ? 0 : values[node]), 0);
  return total(seen) / total(sizes);
}
const neighbours = Array.from(y, () => []);
for (const [one, other] of structure.edges) {
  neighbours[one].push(other);
  neighbours[other].push(one);
}

const fitWith = (options) => async (seen) =>
  (await denoiseSignal(seen, { structure, exposure, ...options })).values;
const methods = {
  'one level': (seen) => seen.map(() => 0).fill(pooled(seen, [...y.keys()])),
  'mean of neighbours': (seen) =>
    neighbours.map((own) => pooled(seen, own) || pooled(seen, [...y.keys()])),
  'tv, sure': fitWith({}),
  'tv, bic': fitWith({ criterion: 'bic' }),
  ...(!exposure && { smooth: fitWith({ method: 'smooth' }) }),
};
const { deviance } = LOSSES[exposure ? 'poisson' : 'squared'];
const errors = {};
for (const [name, fit] of Object.entries(methods)) {
  let sum = 0;
  for (let fold = 0; fold < FOLDS; fold++) {
    const values = await fit(y.map((value, node) => (folds[node] === fold ? NaN : value)));
    folds.forEach((own, node) => {
      if (own === fold) sum += sizes[node] * deviance(y[node] / sizes[node], values[node]);
    });
  }
  errors[name] = { error: Number(((sum / y.length) ** (exposure ? 1 : 0.5)).toPrecision(3)) };
}
console.table(errors);
