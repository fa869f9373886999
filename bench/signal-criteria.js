// node bench/signal-criteria.js
//
// Compares the criteria by which denoiseSignal can choose lambda. Each figure is the squared error
// of the chosen fit over that of the best lambda on a fine grid: the geometric mean, and the worst.
import { denoiseSignal } from 'fusefit';
import { seededRandom } from '../dist/src/core/random.js';

const criteriaFor = (method) => (method === 'bar' ? ['bic', 'cv'] : ['sure', 'bic', 'cv']);
const SIZES = [100, 500, 2500];
const NOISES = [0.2, 0.5, 1];
const REPLICATES = 2;
const random = seededRandom(1);

/** A random curve on [0, 1] whose derivative of order − 1 steps `knots` times. */
function spline(order, knots) {
  const terms = Array.from({ length: knots }, () => [random.uniform(), random.normal()]);
  return (t) =>
    terms.reduce((sum, [at, size]) => sum + (t > at) * size * (t - at) ** (order - 1), 0);
}

const shapes = (order) => [
  spline(order, 3),
  spline(order, 20),
  (t) => 4 * Math.sin(4 * Math.PI * t) - Math.sign(t - 0.3) - Math.sign(0.72 - t),
  (t) => Math.sin(10 * t * t),
];

function simulate(shape, size, noise) {
  const curve = Array.from({ length: size }, (_, i) => shape(i / size));
  const range = Math.max(...curve) - Math.min(...curve) || 1;
  const truth = curve.map((value) => (4 * value) / range);
  return { truth, y: truth.map((value) => value + noise * random.normal()) };
}

async function errorRatios({ truth, y }, options) {
  const errorOf = async (more) => {
    const { values, lambda } = await denoiseSignal(y, { ...options, ...more });
    return { lambda, error: truth.reduce((sum, value, i) => sum + (value - values[i]) ** 2, 0) };
  };
  const fits = [];
  for (const criterion of criteriaFor(options.method)) fits.push(await errorOf({ criterion }));
  let least = Math.min(...fits.map((fit) => fit.error));
  for (let step = -8; step <= 8; step++) {
    const lambda = fits[0].lambda * 2 ** ((step * options.order) / 2);
    least = Math.min(least, (await errorOf({ lambda })).error);
  }
  return fits.map((fit) => fit.error / least);
}

const table = {};
for (const method of ['tv', 'bar', 'smooth']) {
  for (const order of [1, 2, 3]) {
    const ratios = [];
    for (const [size, noise] of SIZES.flatMap((size) => NOISES.map((noise) => [size, noise]))) {
      for (const shape of Array.from({ length: REPLICATES }, () => shapes(order)).flat()) {
        ratios.push(await errorRatios(simulate(shape, size, noise), { method, order }));
      }
    }
    const summarise = (criterion, column) => {
      const logs = ratios.map((row) => Math.log(row[column]));
      const mean = Math.exp(logs.reduce((sum, value) => sum + value) / logs.length);
      return [criterion, `${mean.toFixed(2)} (${Math.exp(Math.max(...logs)).toFixed(1)})`];
    };
    table[`${method}, order ${order}`] = Object.fromEntries(criteriaFor(method).map(summarise));
  }
}
console.table(table);
