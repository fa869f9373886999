// node bench/stability-errors.js   counts stability selection's false selections on noise, and its finds among planted effects.
import { stabilitySelection } from 'fusefit';
import { seededRandom } from '../examples/papers/support/simulate.js';
import { row } from './regression/rows.js';
import { shape, threeBlocks } from './regression/shapes.js';

const NO_EFFECTS = new Set();

function noise(rows, seed) {
  const random = seededRandom(1000 + seed);
  return Array.from({ length: rows }, () => random.normal());
}

const onNoise = (penalty, neighbours) => async (seed) => {
  const { X } = shape(100, 200, { neighbours, seed });
  const { selected, expectedFalse } = await stabilitySelection(X, noise(100, seed), { penalty });
  return { selected, bound: expectedFalse, truth: NO_EFFECTS };
};

async function onBlocks(seed) {
  const { X, y } = shape(500, 1000, { blocks: true, seed });
  const { selected, expectedFalse } = await stabilitySelection(X, y, { penalty: 'fused-lasso' });
  const effects = threeBlocks(1000);
  const truth = new Set([...effects.keys()].filter((at) => effects[at] !== 0));
  return { selected, bound: expectedFalse, truth };
}

/** Two factors of ten levels. The ordered one has a step of `rise` after its fifth. */
const onLevels = (rise) => async (seed) => {
  const random = seededRandom(seed);
  const table = noise(1000, seed).map((error) => {
    const [band, region] = [0, 1].map(() => Math.floor(10 * random.uniform()));
    return { band, region, y: rise * (band >= 5) + error };
  });
  const fuse = { band: 'ordered', region: 'all' };
  const result = await stabilitySelection(table, { response: 'y', fuse });
  const truth = rise ? new Set([4]) : NO_EFFECTS;
  return { selected: result.selectedBreaks, bound: result.expectedFalseBreaks, truth };
};

row('means over the seeds', 'seeds', 'false', 'the bound', 'found');
for (const [name, seeds, draw] of [
  ['noise at 100 × 200, lasso', 40, onNoise('lasso', 0)],
  ['noise at 100 × 200, fused lasso', 40, onNoise('fused-lasso', 0)],
  ['the same, with neighbours correlated by 0.8', 40, onNoise('fused-lasso', 0.8)],
  ['three blocks at 500 × 1,000', 5, onBlocks],
  ['noise on two factors', 40, onLevels(0)],
  ['a step of 0.5 in one of two factors', 40, onLevels(0.5)],
]) {
  const results = [];
  for (let seed = 1; seed <= seeds; seed++) results.push(await draw(seed));
  const mean = (term) => (results.reduce((sum, own) => sum + term(own), 0) / seeds).toFixed(2);
  const found = ({ selected, truth }) => selected.filter((at) => truth.has(at)).length;
  const falses = mean((own) => own.selected.length - found(own));
  const bound = mean((own) => own.bound);
  row(name, seeds, falses, bound, `${mean(found)} of ${results[0].truth.size}`);
}
