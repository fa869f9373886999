// A device's rates, and how near to them the kernels of each job come.
import { figure, ofKind, percent, place, problemOf, section, time } from './format.js';

/** A kernel with less of its call's time than this is only in the JSON. */
const HOT_SHARE = 0.03;

const giga = (rate) => (rate ? figure(rate / 1e9) : '');

/**
 * Whether two records are from one device. The Python libraries use NVIDIA's first card, and may
 * reach higher rates on it than our kernels.
 */
const isSameCard = (a, b) =>
  a.on === b.on || [a, b].every(({ isGpu, device }) => isGpu && /nvidia/i.test(device));

export function formatRates(records) {
  return section('Rates (products are in float32)', ofKind(records, 'rates'), {
    on: place,
    'copy GB/s': ({ copy }) => giga(copy),
    'product GFLOP/s': ({ product }) => giga(product),
    'to the device GB/s': ({ toDevice }) => giga(toDevice),
    'to the host GB/s': ({ toHost }) => giga(toHost),
  });
}

export function formatProfiles(records) {
  const rows = ofKind(records, 'profile').flatMap((profile) => {
    const rates = ofKind(records, 'rates').filter((other) => isSameCard(other, profile));
    const shareOf = (rate, amount, seconds) =>
      amount && rates.length > 0
        ? percent(amount / seconds / Math.max(...rates.map((found) => found[rate])))
        : '';
    const all = profile.kernels.reduce((sum, { seconds }) => sum + seconds, 0);
    const hot = profile.kernels.filter(({ seconds }) => seconds >= HOT_SHARE * all);
    const { solver } = profile.options;
    const notes = [solver && `by ${solver}`, profile.isStopped && 'stopped'].filter(Boolean);
    return [
      {
        problem: [problemOf(profile), ...notes].join(', '),
        on: place(profile),
        name: `all, in a call of ${time(profile.seconds)}`,
        seconds: all,
      },
      ...hot.map(({ bytes, operations, ...kernel }) => ({
        ...kernel,
        copy: shareOf('copy', bytes, kernel.seconds),
        product: shareOf('product', operations, kernel.seconds),
      })),
    ];
  });
  return section("Hot kernels, and their shares of the device's best rates", rows, {
    problem: ({ problem = '' }) => problem,
    on: ({ on = '' }) => on,
    kernel: ({ name }) => name,
    calls: ({ calls = '' }) => calls,
    time: ({ seconds }) => time(seconds),
    'of copy': ({ copy = '' }) => copy,
    'of product': ({ product = '' }) => product,
  });
}
