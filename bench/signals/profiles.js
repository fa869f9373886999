// Copy-number profiles with known events, and the scoring of breaks against them.
import { denoiseSignal } from 'fusefit';
import { seededRandom } from '../../dist/src/core/random.js';
import { NORMAL_MEDIAN, quantile } from '../../dist/src/core/statistics.js';
import { runPeer } from '../peer.js';

/** A break counts as found if it is placed within three points. */
const OFFSETS = [0, -1, 1, -2, 2, -3, 3];

const SHORT = { lengths: [3, 20], sizes: [1.5, 4] };
const LONG = { lengths: [30, 150], sizes: [0.6, 2] };
const MIXED = { lengths: [3, 100], sizes: [1, 4] };
const PLANTED = { every: 400, lengths: [5, 100], sizes: [1.5, 5] };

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

const between = ([low, high], uniform) => low * (high / low) ** uniform();

export function simulateProfile(scene, seed) {
  const { size, every, lengths, sizes, outliers = 0, wave = 0, memory = 0 } = scene;
  const { uniform, normal } = seededRandom(seed);
  const sign = () => (uniform() < 0.5 ? -1 : 1);
  const y = new Float64Array(scene.groups * size);
  const breaks = [];
  for (let slot = 0; slot + every <= y.length; slot += every) {
    const length = Math.round(between(lengths, uniform));
    const start = slot + 5 + Math.floor(uniform() * (every - length - 10));
    y.fill(sign() * between(sizes, uniform), start, start + length);
    breaks.push(start, start + length);
  }
  const [period, phase] = [between([50, 300], uniform), 7 * uniform()];
  let noise = 0;
  for (let at = 0; at < y.length; at++) {
    noise = memory * noise + Math.sqrt(1 - memory ** 2) * normal();
    y[at] += noise + wave * Math.sin((2 * Math.PI * at) / period + phase);
    if (uniform() < outliers) y[at] += sign() * between([4, 12], uniform);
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

/** Adds events to a real profile, none across the end of a group. Sizes are in its noise. */
export function plantEvents({ y: given, groups }, seed, isLone = false) {
  const { lengths, sizes } = PLANTED;
  const every = isLone ? given.length : PLANTED.every;
  const { uniform } = seededRandom(seed);
  const jumps = given.slice(1).map((value, at) => Math.abs(value - given[at]));
  const noise = quantile(jumps, 0.5) / NORMAL_MEDIAN / Math.SQRT2;
  const [y, breaks] = [[...given], []];
  for (let slot = 0; slot + every <= y.length; slot += every) {
    const length = Math.round(between(lengths, uniform));
    const start = slot + 5 + Math.floor(uniform() * (every - length - 10));
    const size = (uniform() < 0.5 ? -noise : noise) * between(sizes, uniform);
    if (groups[start - 5] !== groups[start + length + 4]) continue;
    for (let at = start; at < start + length; at++) y[at] += size;
    breaks.push(start, start + length);
  }
  return { y, groups, breaks };
}

/** Where the segments of each profile end, by each method. The profiles share their groups. */
export async function findEnds(profiles) {
  const ours = [];
  for (const { y, groups } of profiles) {
    const { segments } = await denoiseSignal(y, { method: 'steps', groups });
    ours.push(segments.map(({ end }) => end));
  }
  const [{ groups }] = profiles;
  const y = profiles.flatMap((profile) => [...profile.y]);
  const { outputs } = runPeer('DNAcopy', 'binary-segmentation.R', { y, groups });
  if (!outputs) return { steps: ours };
  const theirs = profiles.map(() => []);
  for (const end of outputs.ends) {
    theirs[Math.floor((end - 1) / groups.length)].push(((end - 1) % groups.length) + 1);
  }
  return { steps: ours, DNAcopy: theirs };
}
