import { denoiseSignal, denoiseSignals } from 'fusefit';
import { seededRandom } from '../../dist/src/core/random.js';
import { compareSizes, measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';
import { drawCount } from '../signals/counts.js';
import { scoreBreaks } from '../signals/profiles.js';

/** Unit noise on a curve whose derivative of order − 1 is drawn anew every `span` points. */
function simulate(length, order, span) {
  const random = seededRandom(1);
  const y = new Float64Array(length);
  let [level, slope] = [0, 0];
  for (let index = 0; index < length; index++) {
    if (index % span === 0) {
      const target = 2 * random.normal();
      if (order === 1) level = target;
      else slope = (target - level) / span;
    }
    level += slope;
    y[index] = level + random.normal();
  }
  return y;
}

/**
 * The duality gap, from the values alone: the residual, summed `order` times, is a dual point once
 * it is shrunk into ±lambda.
 */
function relativeGap(y, x, lambda, order) {
  const dual = Float64Array.from(y, (value, index) => value - x[index]);
  const differences = Float64Array.from(x);
  let [squares, product, variation, largest] = [0, 0, 0, lambda];
  dual.forEach((residual, index) => {
    squares += residual * residual;
    product += residual * y[index];
  });
  for (let done = 1; done <= order; done++) {
    for (let index = 0; index + done < y.length; index++) {
      dual[index + 1] += dual[index];
      differences[index] = differences[index + 1] - differences[index];
    }
  }
  for (let row = 0; row + order < y.length; row++) {
    variation += Math.abs(differences[row]);
    largest = Math.max(largest, Math.abs(dual[row]));
  }
  const shrink = lambda / largest;
  const objective = squares / 2 + lambda * variation;
  return Math.abs(1 - (shrink * product - (shrink * shrink * squares) / 2) / objective);
}

function wordGap(gap, limit = Infinity) {
  if (!(gap <= limit)) throw new Error(`The duality gap is ${gap}`);
  return `gap ${gap.toExponential(0)}`;
}

function wordSegments({ converged, iterations, segments }) {
  if (!converged) throw new Error('The fit did not converge');
  return `${segments.length} segments after ${iterations} iterations`;
}

async function totalVariation(y, lambda, peer) {
  const { result, timing } = await measure(() => denoiseSignal(y, { lambda }));
  const check = ({ values }, limit) => wordGap(relativeGap(y, values, lambda, 1), limit);
  return { ...timing, accuracy: check(result, 1e-6), peer: peer && judged(peer(), check) };
}

const growth = (length, options) => () =>
  compareSizes(
    (scale) => {
      const y = simulate(scale * length, options.order ?? 1, 1000);
      return () => denoiseSignal(y, options);
    },
    wordSegments,
    { repeats: 1 },
  );

/** The share of the true breaks, one every `span` points, that are among `ends`, and the reverse. */
function wordBreaks(ends, length, span) {
  const breaks = Array.from({ length: Math.ceil(length / span) - 1 }, (_, at) => (at + 1) * span);
  const { recall, precision } = scoreBreaks([{ breaks }], [ends.filter((end) => end < length)]);
  return `recall ${recall.toFixed(2)}, precision ${precision.toFixed(2)}`;
}

const steps = (length, span, reach) => async () => {
  const y = simulate(length, 1, span);
  const { result, timing } = await measure(() => denoiseSignal(y, { method: 'steps' }), {
    repeats: 3,
  });
  const accuracy = wordBreaks(
    result.segments.map(({ end }) => end),
    length,
    span,
  );
  if (!reach) return { ...timing, accuracy };
  const run = runPeer('DNAcopy', 'binary-segmentation.R', { y, groups: y.map(() => 1) });
  const peer = judged(run, ({ ends }) => wordBreaks([...ends], length, span));
  return { ...timing, accuracy, peer, reach };
};

/** The aim is at most twice the time of the squared loss on the same counts. */
const counts =
  (method, span, isOverdispersed = false) =>
  async () => {
    const random = seededRandom(1);
    let rate;
    const y = Float64Array.from({ length: 1e6 }, (_, index) => {
      if (index % span === 0) rate = 10 * Math.exp(0.5 * random.normal());
      return drawCount(random, isOverdispersed ? -rate * Math.log(1 - random.uniform()) : rate);
    });
    const under = async (loss) => {
      const repeats = method === 'steps' ? 3 : 0;
      const { result, timing } = await measure(() => denoiseSignal(y, { method, loss }), {
        repeats,
        warmUp: 0,
      });
      return {
        ...timing,
        accuracy: wordBreaks(
          result.segments.map(({ end }) => end),
          y.length,
          span,
        ),
      };
    };
    const own = await under('poisson');
    const { seconds, accuracy } = await under('squared');
    return { ...own, peer: { name: 'squared loss', seconds, accuracy }, reach: 0.5 };
  };

/** The aim is at most twice the time of the samples one by one. Each way is run once. */
const shared =
  (method, count, length, isCompared = true) =>
  async () => {
    const [random, span] = [seededRandom(1), 5000];
    const samples = Array.from({ length: count }, () => {
      let level;
      return Float64Array.from({ length }, (_, index) => {
        if (index % span === 0) level = 0.1 * random.normal();
        return level + random.normal();
      });
    });
    const once = { repeats: 0, warmUp: 0 };
    const { result, timing } = await measure(() => denoiseSignals(samples, { method }), once);
    const own = { ...timing, accuracy: wordBreaks(result.breaks, length, span) };
    if (!isCompared) return own;
    const alone = await measure(async () => {
      let last;
      for (const y of samples) last = await denoiseSignal(y, { method });
      return last.segments.map(({ end }) => end);
    }, once);
    const accuracy = wordBreaks(alone.result, length, span);
    return {
      ...own,
      peer: { name: 'one by one', seconds: alone.timing.seconds, accuracy },
      reach: 0.5,
    };
  };

export default {
  'a million counts: steps, 9 breaks': counts('steps', 1e5),
  'a million counts: steps, 999 breaks': counts('steps', 1000),
  'a million counts: steps, 9 breaks, overdispersed': counts('steps', 1e5, true),
  'a million counts: tv, lambda chosen': counts('tv', 1000),
  'shared breaks: steps, 100 × 100,000': shared('steps', 100, 1e5),
  'shared breaks: steps, 25 × 100,000': shared('steps', 25, 1e5, false),
  'shared breaks: steps, 25 × 200,000': shared('steps', 25, 2e5, false),
  'shared breaks: tv, 100 × 100,000': shared('tv', 100, 1e5),

  'steps, a million points, 9 breaks': steps(1e6, 1e5),
  'steps, a million points, 20,000 breaks': steps(1e6, 50),
  'steps, 100,000 points, 99 breaks': steps(1e5, 1000, 20),
  'steps, 100,000 points, 4 breaks': steps(1e5, 20_000, 20),

  async '1D TV, 10 million points'() {
    const [y, lambda] = [simulate(1e7, 1, 1000), 3];
    const condat = () => runPeer('proxTV', 'condat.py', { y, lambda });
    return { ...(await totalVariation(y, lambda, condat)), reach: 1 };
  },

  // A scan alone, such as Condat's, would reread each point thousands of times here.
  '1D TV, a ramp of 10 million points': () =>
    totalVariation(
      Float64Array.from({ length: 1e7 }, (_, index) => index / 1e7),
      3,
    ),

  async 'linear trend filter, 5,000 points, 20 lambdas'() {
    const y = simulate(5000, 2, 250);
    const lambdas = Array.from({ length: 20 }, (_, step) => 1e5 * 1e-4 ** (step / 19));
    const { result, timing } = await measure(async () => {
      const fits = [];
      for (const lambda of lambdas) fits.push(await denoiseSignal(y, { order: 2, lambda }));
      return fits;
    });
    const worstGap = (fitAt) =>
      Math.max(...lambdas.map((lambda, step) => relativeGap(y, fitAt(step), lambda, 2)));
    const peer = judged(runPeer('genlasso', 'trend-filter.R', { y, lambdas }), ({ values }) =>
      wordGap(worstGap((step) => values.subarray(step * y.length, (step + 1) * y.length))),
    );
    const accuracy = wordGap(
      worstGap((step) => result[step].values),
      1e-6,
    );
    return { ...timing, accuracy, peer, reach: 100 };
  },

  'signal growth: TV, 1 to 10 million points': growth(1e6, { lambda: 3 }),
  'signal growth: linear trend, to a million points': growth(1e5, { order: 2, lambda: 1e3 }),
  'signal growth: quadratic trend, to a million points': growth(1e5, { order: 3, lambda: 1e5 }),
  'signal growth: BAR, to a million points': growth(1e5, { method: 'bar', lambda: 2 }),
  'signal growth: BAR trend, to a million points': growth(1e5, {
    method: 'bar',
    order: 2,
    lambda: 2,
  }),
};
