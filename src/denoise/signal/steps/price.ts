// What a break must gain to be kept, when no lambda is given. The constants were set on the scenes of
// bench/signal-breaks.js, with other seeds than it uses.
import { type Run, withScope } from '../../../core/run.js';
import {
  measure,
  type Partition,
  partitionAtPrice,
  type PartitionProblem,
} from '../../../solvers/signal/partition.js';
import { lengthOf, samplesOf } from '../../../solvers/signal/stack.js';
import { type Observed, sampleStretches } from '../noise/observed.js';
import { wanderingVariance } from './wandering.js';
import { findWaves, type Waves } from './wave-price.js';
import { chooseAmongWaves } from './waves.js';
import { pooledPrice, singlePrice } from './white-price.js';

type Signal = Observed & PartitionProblem;

/** Few points give a poor estimate of the noise, so the price is raised by this over their number. */
const SHORT_SIGNAL = 15;
/** In variances. However short the signal, noise makes one break of this gain once or twice in 100. */
const FIRST_BREAK = 14;
/** A lower price is taken if it adds more than this share of breaks, which is twice what noise adds. */
const CHANCE_GAIN = 0.06;

export interface Price {
  /** The price of a break, in units of the deviance. */
  price: number;
  waves?: Waves;
}

export async function partitionAt(
  signal: Signal,
  { price, waves }: Price,
  run: Run,
): Promise<Partition> {
  const found = await partitionAtPrice(signal, waves?.candidatePrice ?? price, run, 'fitting');
  if (!waves) return found;
  return measure(
    signal,
    await chooseAmongWaves(signal, waves.models, found.bounds, waves, run),
    false,
  );
}

/**
 * `variance`, which is above 0, is that of the noise on a point of weight 1, or the dispersion of
 * counts. Among several samples, one that wanders has its weights lowered.
 */
export function choosePrice(
  signal: Signal,
  variance: number,
  run: Run,
  mayWander = true,
): Promise<Price> {
  return withScope(async ({ workspace }) => {
    await run.checkpoint({ stage: 'choosing lambda', fraction: 0 });
    const length = lengthOf(signal);
    const sample = sampleStretches(signal, workspace);
    const pooled = pooledPrice(sample);
    const margin = 1 + SHORT_SIGNAL / length;
    const whitePrice = (breaks: number, multiple = 1): number => {
      const segments = 1 + (breaks * length) / lengthOf(sample);
      const least = breaks === 0 ? FIRST_BREAK / margin : 0;
      return margin * pooled(multiple * Math.max(least, singlePrice(length / segments)));
    };

    let price = whitePrice(0) * variance;
    let plain = await partitionAtPrice(sample, price, run);
    if (plain.breaks > 0 && !signal.loss) {
      const spreads: (number | undefined)[] = [];
      for (const one of mayWander ? samplesOf(sample) : []) {
        spreads.push(await wanderingVariance(one, plain, run));
      }
      if (spreads.length === 1 && spreads[0]) return { price: singlePrice(length) * spreads[0] };
      if (spreads.some(Boolean)) {
        samplesOf(signal).forEach(({ weights }, at) => {
          for (let point = 0; point < length; point++)
            weights[point] *= variance / (spreads[at] || variance);
        });
        return choosePrice(signal, variance, run, false);
      }
      const waves = await findWaves(
        sample,
        variance,
        plain.bounds,
        (multiple) => whitePrice(0, multiple),
        run,
      );
      if (waves) return { price: waves.price * waves.variance, waves };
    }
    // With more breaks, each has fewer possible positions, so its price can be lower.
    while (plain.breaks > 0) {
      const lower = whitePrice(plain.breaks) * variance;
      const finer = await partitionAtPrice(sample, lower, run);
      if (finer.breaks - plain.breaks < Math.max(2, CHANCE_GAIN * plain.breaks)) break;
      [price, plain] = [lower, finer];
    }
    return { price };
  });
}
