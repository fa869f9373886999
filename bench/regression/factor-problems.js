// Tables of factors: two real ones, and drawn ones of many levels.
import { seededRandom } from '../../examples/papers/support/simulate.js';
import { runPeer } from '../peer.js';

const each = (how, ...names) => Object.fromEntries(names.map((name) => [name, how]));

/** In the order of peers/factor-table.R. */
const REAL_TABLES = {
  policies: {
    loss: 'poisson',
    training: 50_000,
    fuse: {
      ...each('all', 'body', 'area', 'gender'),
      ...each('ordered', 'carAge', 'age', 'value'),
    },
  },
  rents: {
    loss: 'squared',
    training: 1500,
    fuse: {
      area: 'all',
      ...each('ordered', 'decade', 'rooms', 'quality', 'size'),
      ...each('all', 'warm', 'central', 'tiles', 'bath', 'kitchen'),
    },
  },
};

/** A random order of the rows, adjusted so that every level occurs among the first `training`. */
function drawOrder(columns, training) {
  const random = seededRandom(1);
  const keys = columns[0].map(() => random.uniform());
  const byKey = () => [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
  const order = byKey();
  for (const codes of columns) {
    const seen = new Set(order.slice(0, training).map((row) => codes[row]));
    for (const row of order.slice(training)) if (!seen.has(codes[row])) keys[row] = -1;
  }
  return byKey();
}

/** Split at random into training and test rows. The table is in the folder that TABLES names. */
export function realFactors(name) {
  const { loss, training, fuse } = REAL_TABLES[name];
  const index = Object.keys(REAL_TABLES).indexOf(name);
  const { y, offset, codes } = runPeer('R', 'factor-table.R', { index }).outputs ?? {};
  if (!y) throw new Error('Install R, and set TABLES to a folder with dataCar.rda and rent.rda.');
  const names = Object.keys(fuse);
  const columns = names.map((_, at) => codes.subarray(at * y.length, (at + 1) * y.length));
  const all = Object.entries({ y, offset }).concat(names.map((own, at) => [own, columns[at]]));
  const order = drawOrder(columns, training);
  const tableOf = (rows) =>
    Object.fromEntries(all.map(([own, values]) => [own, rows.map((row) => values[row])]));
  const whole = tableOf(order);
  return {
    training: tableOf(order.slice(0, training)),
    test: tableOf(order.slice(training)),
    options: { response: 'y', offset: 'offset', loss, fuse },
    /** For peers/factor-cv.R. */
    inputs: {
      ...{
        y: whole.y,
        offset: whole.offset,
        codes: names.flatMap((own) => whole[own]),
        training,
      },
      isOrdered: names.map((own) => Number(fuse[own] === 'ordered')),
      isPoisson: Number(loss === 'poisson'),
    },
  };
}

/** Three columns of text, in which every twentieth level has an effect. `X` holds their dummies. */
export function drawnFactors(rows, levels) {
  const random = seededRandom(1);
  const labels = Array.from({ length: levels }, (_, level) => `L${String(level).padStart(4, '0')}`);
  const effects = new Float64Array(3 * levels).map((_, at) => (at % 20 ? 0 : random.normal()));
  const indices = new Int32Array(3 * rows).map(
    (_, at) => (at % 3) * levels + Math.floor(levels * random.uniform()),
  );
  const y = new Float64Array(rows).map(
    (_, row) =>
      indices.subarray(3 * row, 3 * row + 3).reduce((sum, at) => sum + effects[at], 0) +
      random.normal(),
  );
  const column = (at) => Array.from(y, (_, row) => labels[indices[3 * row + at] % levels]);
  const indptr = new Int32Array(rows + 1).map((_, row) => 3 * row);
  return {
    table: { y, a: column(0), b: column(1), c: column(2) },
    X: { indptr, indices, data: new Float64Array(3 * rows).fill(1), rows, columns: 3 * levels },
  };
}
