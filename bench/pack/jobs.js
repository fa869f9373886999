// The calls that are timed. The last of a job's sizes is that of its aims, which are speed-ups on a
// data-centre card: over wasm on 16 cores, and over the PyTorch baseline.

const PHOTOGRAPHS = [
  [48, 64],
  [192, 256],
  [750, 1000],
  [1500, 2000],
  [3000, 4000],
];
const CUBES = [16, 40, 100, 256, 512].map((side) => [side, side, side]);
const SQUARES = [40, 200, 1000, 3000, 10_000].map((side) => [side, side]);

const photograph = (method) => ({ input: 'photograph', options: { method }, sizes: PHOTOGRAPHS });
const grid = (penalty) => ({ input: 'regression', options: { penalty }, sizes: SQUARES });
const lassoOf = (loss) => ({
  input: 'regression',
  options: { penalty: 'lasso', loss },
  sizes: [...SQUARES.slice(0, 3), [5000, 5000]],
  aims: { wasm: 5 },
  weight: 8,
});

/** A `weight` is a job's share of the time. */
export const JOBS = {
  tv: { ...photograph('tv'), aims: { wasm: 5, baseline: 10 }, weight: 10 },
  'bar-dct': { ...photograph('bar-dct'), aims: { wasm: 5 }, weight: 7 },
  deblur: {
    input: 'photograph',
    options: { psf: { kind: 'disk', radius: 3 } },
    sizes: PHOTOGRAPHS,
    aims: { wasm: 5 },
    weight: 10,
  },
  fill: { input: 'scratched', options: {}, sizes: PHOTOGRAPHS, aims: { wasm: 5 }, weight: 7 },
  lasso: { ...grid('lasso'), aims: { wasm: 5, baseline: 3 }, weight: 18 },
  'fused-lasso': { ...grid('fused-lasso'), aims: { wasm: 5, baseline: 3 }, weight: 36 },
  cox: lassoOf('cox'),
  multinomial: lassoOf('multinomial'),
  'tv-volume': {
    input: 'volume',
    options: { method: 'tv' },
    sizes: CUBES,
    aims: { wasm: 5, baseline: 10 },
    weight: 18,
  },
};

export const valuesIn = (size) => size.reduce((count, side) => count * side);
