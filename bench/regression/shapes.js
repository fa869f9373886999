// The problems of the cross-validation cases in cases/grids.js.
import { seededRandom } from '../../examples/papers/support/simulate.js';
import { runPeer } from '../peer.js';
import { multiply } from './problems.js';

/** Twenty effects of alternating sign, evenly spread. */
export function scattered(columns) {
  const coefficients = new Float64Array(columns);
  const count = Math.min(20, columns);
  for (let at = 0; at < count; at++) coefficients[Math.floor((at * columns) / count)] = (-1) ** at;
  return coefficients;
}

/** Runs of 30, 20 and 40 equal effects in a thousand columns. */
export function threeBlocks(columns) {
  return new Float64Array(columns).fill(1, 100, 130).fill(-1.5, 400, 420).fill(0.7, 700, 740);
}

/**
 * Standard normal columns. Neighbours have the correlation `neighbours`, and all share `common` of
 * their variance. The noise has half the signal's spread. Under the logistic loss, y says whether
 * the noisy response is above 0.
 */
export function shape(rows, columns, { loss, blocks, neighbours = 0, common = 0, seed = 1 } = {}) {
  const random = seededRandom(seed);
  const data = new Float64Array(rows * columns);
  for (let row = 0; row < rows; row++) {
    const shared = Math.sqrt(common) * random.normal();
    for (let column = 0, own = random.normal(); column < columns; column++) {
      own = neighbours * own + Math.sqrt(1 - neighbours ** 2) * random.normal();
      data[row * columns + column] = shared + Math.sqrt(1 - common) * own;
    }
  }
  const X = { data, rows, columns };
  const signal = multiply(X, (blocks ? threeBlocks : scattered)(columns));
  const spread = Math.sqrt(signal.reduce((sum, value) => sum + value ** 2, 0) / rows);
  const noisy = signal.map((value) => value + (spread / 2) * random.normal());
  return { X, y: loss === 'logistic' ? noisy.map((value) => Number(value > 0)) : noisy };
}

/** In the order of peers/real-table.R. */
export const REAL_TABLES = [
  'Boston',
  'gasoline',
  'yarn',
  'golub',
  'Sonar',
  'DNA',
  'Satellite',
  'LetterRecognition',
];

/** With the loss that suits its response. Undefined if R lacks a package. */
export function realTable(name) {
  const index = REAL_TABLES.indexOf(name);
  const { outputs } = runPeer('MASS, pls, mlbench or multtest', 'real-table.R', { index });
  if (!outputs) return undefined;
  const { X: data, y } = outputs;
  const loss = y.every((value) => value === 0 || value === 1) ? 'logistic' : 'squared';
  return { X: { data, rows: y.length, columns: data.length / y.length }, y, loss };
}
