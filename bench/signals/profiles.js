// Simulated copy-number profiles with unit noise, and the scoring of breaks against them.
import { seededRandom } from '../../dist/src/core/random.js';

/** A break counts as found if it is placed within three points. */
const OFFSETS = [0, -1, 1, -2, 2, -3, 3];

const SHORT = { lengths: [3, 20], sizes: [1.5, 4] };
const LONG = { lengths: [30, 150], sizes: [0.6, 2] };
const MIXED = { lengths: [3, 100], sizes: [1, 4] };

/** `every` is the points for each event, `outliers` their share, and `wave` an amplitude. */
export const SCENES = {
  'short events': { groups: 1, size: 2000, every: 250, ...SHORT },
  'long, faint events': { groups: 1, size: 2000, every: 400, ...LONG },
  'dense events': { groups: 1, size: 1000, every: 60, lengths: [5, 40], sizes: [1.5, 4] },
  '10 chromosomes': { groups: 10, size: 200, every: 200, ...MIXED },
  outliers: { groups: 1, size: 2000, every: 250, ...MIXED, outliers: 0.02 },
  'faint waves': { groups: 1, size: 2000, every: 250, ...MIXED, wave: 0.35 },
  waves: { groups: 1, size: 2000, every: 250, ...MIXED, wave: 0.7 },
  'correlated noise': { groups: 1, size: 2000, every: 250, ...MIXED, memory: 0.4 },
  'short events, outliers and waves': {
    ...{ groups: 4, size: 500, every: 250, ...SHORT },
    ...{ outliers: 0.01, wave: 0.5 },
  },
};

export function simulateProfile(scene, seed) {
  const { size, every, lengths, sizes, outliers = 0, wave = 0, memory = 0 } = scene;
  const { uniform, normal } = seededRandom(seed);
  const between = ([low, high]) => low * (high / low) ** uniform();
  const sign = () => (uniform() < 0.5 ? -1 : 1);
  const y = new Float64Array(scene.groups * size);
  const breaks = [];
  for (let slot = 0; slot + every <= y.length; slot += every) {
    const length = Math.round(between(lengths));
    const start = slot + 5 + Math.floor(uniform() * (every - length - 10));
    y.fill(sign() * between(sizes), start, start + length);
    breaks.push(start, start + length);
  }
  const [period, phase] = [between([50, 300]), 7 * uniform()];
  let noise = 0;
  for (let at = 0; at < y.length; at++) {
    noise = memory * noise + Math.sqrt(1 - memory ** 2) * normal();
    y[at] += noise + wave * Math.sin((2 * Math.PI * at) / period + phase);
    if (uniform() < outliers) y[at] += sign() * between([4, 12]);
  }
  return { y, breaks, groups: Array.from(y, (_, at) => Math.floor(at / size)) };
}

/** `found` has the breaks of each profile. Each of them can match one true break. */
export function scoreBreaks(profiles, found) {
  let hits = 0;
  profiles.forEach(({ breaks }, index) => {
    const free = new Set(found[index]);
    for (const truth of breaks) {
      hits += OFFSETS.some((offset) => free.delete(truth + offset));
    }
  });
  const count = profiles.flatMap(({ breaks }) => breaks).length;
  return { recall: hits / count, precision: hits / found.flat().length };
}
