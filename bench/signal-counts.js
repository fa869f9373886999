// node bench/signal-counts.js
//
// How often `steps` finds the right number of segments in counts, and a faint break that samples share.
import { denoiseSignal, denoiseSignals } from 'fusefit';
import { seededRandom } from '../dist/src/core/random.js';
import { COUNT_SCENES } from './signals/counts.js';

const TRIALS = 200;

async function percentOf(succeeds) {
  let count = 0;
  for (let seed = 1; seed <= TRIALS; seed++) count += Number(await succeeds(seededRandom(seed)));
  return (100 * count) / TRIALS;
}

const counts = {};
for (const [name, { length, levels, draw, loss }] of Object.entries(COUNT_SCENES)) {
  const right = await percentOf(async (random) => {
    const y = Array.from({ length }, (_, at) =>
      draw(random, levels[Math.floor((at * levels.length) / length)]),
    );
    return (await denoiseSignal(y, { method: 'steps', loss })).segments.length === levels.length;
  });
  counts[name] = { '% with the right number of segments': right };
}
console.table(counts);

const [LENGTH, HEIGHT, MISSING, REACH] = [300, 0.3, 0.1, 10];
const shared = {};
for (const count of [1, 5, 20]) {
  const breaksOf = async ({ normal, uniform }, height) => {
    const samples = Array.from({ length: count }, (_, sample) =>
      Array.from({ length: LENGTH }, (_, at) =>
        uniform() < MISSING ? NaN : (1 + sample) * (normal() + height * Number(2 * at >= LENGTH)),
      ),
    );
    return (await denoiseSignals(samples)).breaks;
  };
  shared[`${count} samples`] = {
    [`% that find a step of ${HEIGHT}σ`]: await percentOf(async (random) =>
      (await breaksOf(random, HEIGHT)).some((at) => Math.abs(at - LENGTH / 2) <= REACH),
    ),
    '% that split pure noise': await percentOf(
      async (random) => (await breaksOf(random, 0)).length > 0,
    ),
  };
}
console.table(shared);
