// Whittle's fit of a blurred picture's power spectrum, as  power(f) = c · passed(f) · f^−slope + noise.
// `passed` is the share of the power at each frequency that the blur lets through.
import { mean } from '../../../core/statistics.js';

/** In cycles a pixel. Below the least, a window's leakage rules. */
const BAND = { least: 0.04, most: 0.5 };
/**
 * Deblurring amplifies the noise at lower frequencies most, so above `knee` a frequency's weight falls by this power.
 * On JPEGs of the tuning pictures, powers of 0 to 4 came within 0.4 dB of each other.
 */
const WEIGHT = { knee: 0.1, power: 3 };
/** Stars have a slope of 0, and photographs one of 2 to 3. */
const SLOPES = Array.from({ length: 17 }, (_, at) => at / 4);
/** The ratios of the noise to the strongest signal that are tried. */
const RATIOS = Array.from({ length: 120 }, (_, at) => 2 ** (-at / 3));
/** Unless the blur takes some frequency below this share, noise cannot be told from fine detail. */
const MOST_PASSED = 0.01;

/** Noise passes for white where the frequencies above the band have this share of its power. */
const WHITE_SHARE = 0.5;

export interface Bin {
  frequency: number;
  passed: number;
  power: number;
}

/** Averages the bins that lie within a quarter of an octave, and within a factor of 2 in what is passed. */
function pool(bins: Bin[]): (Bin & { weight: number })[] {
  const cells = new Map<number, Bin & { weight: number }>();
  for (const { frequency, passed, power } of bins) {
    if (frequency < BAND.least || frequency > BAND.most) continue;
    const key = 1000 * Math.floor(4 * Math.log2(frequency)) + Math.floor(Math.log2(passed + 1e-9));
    const cell = cells.get(key) ?? { frequency: 0, passed: 0, power: 0, weight: 0 };
    cells.set(key, cell);
    const weight = Math.max(frequency, WEIGHT.knee) ** -WEIGHT.power;
    const share = weight / (cell.weight += weight);
    cell.frequency += share * (frequency - cell.frequency);
    cell.passed += share * (passed - cell.passed);
    cell.power += share * (power - cell.power);
  }
  return [...cells.values()];
}

export interface FittedNoise {
  /** 0 where the spectrum does not tell. */
  variance: number;
  isWhite: boolean;
}

export function fitNoise(bins: Bin[]): FittedNoise {
  const cells = pool(bins);
  if (!cells.some(({ passed }) => passed < MOST_PASSED)) return { variance: 0, isWhite: true };
  const total = cells.reduce((sum, { weight }) => sum + weight, 0);
  let best = { cost: Infinity, noise: 0 };
  for (const slope of SLOPES) {
    const signal = cells.map(({ passed, frequency }) => passed * frequency ** -slope);
    const strongest = Math.max(...signal);
    for (const ratio of RATIOS) {
      // Given the slope and the ratio, c has a closed form.
      let [c, cost] = [0, 0];
      for (let at = 0; at < cells.length; at++) {
        const model = signal[at] + ratio * strongest;
        c += ((cells[at].weight / total) * cells[at].power) / model;
        cost += (cells[at].weight / total) * Math.log(model);
      }
      cost += Math.log(c);
      if (cost < best.cost) best = { cost, noise: c * ratio * strongest };
    }
  }
  const finest = bins.filter(({ frequency }) => frequency > BAND.most).map(({ power }) => power);
  return { variance: best.noise, isWhite: mean(finest) >= WHITE_SHARE * best.noise };
}
