import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { bendSpline } from '../../../../kernels/tensor/image/bend/index.js';
import { scheduleOf } from '../../../../kernels/tensor/image/bend/portable.js';
import { blendHoles } from '../../../../kernels/tensor/image/blend/index.js';
import { steerSpline } from '../../../../kernels/tensor/image/steer/index.js';
import { CHECKER, SLOPE_SHARE } from '../../../../kernels/tensor/image/steer/portable.js';
import { seededRandom } from '../../../../src/core/random.js';
import { withScope } from '../../../../src/core/run.js';
import { fillImage } from '../../../../src/index.js';
import { Atlas } from '../../../../src/solvers/image/fill/atlas.js';
import { describeOnBackends } from '../../../support/backends.js';
import { largestDifference, noisyBlocks } from '../../../support/image-reference.js';

const STEPS = [
  [0, 1],
  [1, 0],
  [1, 1],
  [1, -1],
];
const within = (value, side) => Math.min(Math.max(value, 0), Math.max(side - 1, 0));

/** From the definition: invert the covariance of the gradient, and spread it over four directions. */
function steerSlowly(plane, [height, width], leastVariance) {
  const [rows, columns] = [height, width].map((side) => Math.ceil(side / 4));
  const pixel = (y, x) => plane[within(y, height) * width + within(x, width)];
  return Array.from({ length: rows * columns }, (_, tile) => {
    const slopes = [];
    for (const down of [-1, 0, 0, 1]) {
      for (const across of [-1, 0, 0, 1]) {
        for (let place = 0; place < 16; place++) {
          const y = within(
            4 * within(Math.floor(tile / columns) + down, rows) + (place >> 2),
            height - 1,
          );
          const x = within(4 * within((tile % columns) + across, columns) + (place % 4), width - 1);
          const [a, b, c, d] = [pixel(y, x), pixel(y, x + 1), pixel(y + 1, x), pixel(y + 1, x + 1)];
          slopes.push([(b + d - a - c) / 2, (c + d - a - b) / 2]);
        }
      }
    }
    const mean = (of) => slopes.reduce((sum, slope) => sum + of(slope), 0) / slopes.length;
    const means = [0, 1].map((axis) => mean((slope) => slope[axis]));
    const entry = (i, j) =>
      mean((slope) => (slope[i] - means[i]) * (slope[j] - means[j])) +
      (i === j ? SLOPE_SHARE * Math.hypot(...means) ** 2 + leastVariance : 0);
    const [xx, xy, yy] = [entry(0, 0), entry(0, 1), entry(1, 1)];
    const largest = (xx + yy + Math.hypot(xx - yy, 2 * xy)) / 2;
    const [a, b, c] = [yy, -xy, xx].map((own) => own / largest);
    const corner = (a + c - CHECKER * ((a + c) / 2 - Math.abs(b))) / 4;
    return [a - 2 * corner, c - 2 * corner, corner + b / 2, corner - b / 2];
  }).flat();
}

/** The energy is the sum of the squares of these rows, each a list of [pixel, coefficient]. */
function energyRows(weights, [height, width], tension) {
  const rows = [];
  for (let at = 0; at < height * width; at++) {
    const [y, x] = [Math.floor(at / width), at % width];
    const first = 4 * ((y >> 2) * Math.ceil(width / 4) + (x >> 2));
    const isInside = (down, across) =>
      within(y + down, height) === y + down && within(x + across, width) === x + across;
    const fits = STEPS.map(([down, across]) => isInside(down, across) && isInside(-down, -across));
    const folded = fits[2] ? 0 : weights[first + 2] + weights[first + 3];
    rows.push(
      STEPS.flatMap(([down, across], kind) => {
        const [step, weight] = [down * width + across, weights[first + kind] + folded];
        return fits[kind]
          ? [
              [at - step, weight],
              [at, -2 * weight],
              [at + step, weight],
            ]
          : [];
      }),
    );
    for (const [down, across] of STEPS.slice(0, 2))
      if (isInside(down, across))
        rows.push([
          [at, Math.sqrt(tension)],
          [at + down * width + across, -Math.sqrt(tension)],
        ]);
  }
  return rows;
}

function gradientOf(rows, x) {
  const gradient = new Float64Array(x.length);
  for (const row of rows) {
    const value = row.reduce((sum, [at, factor]) => sum + factor * x[at], 0);
    for (const [at, factor] of row) gradient[at] += factor * value;
  }
  return gradient;
}

const knownFor = (shape, share) => {
  const { uniform } = seededRandom(shape[1]);
  return Float32Array.from({ length: shape[0] * shape[1] }, () => (uniform() < share ? 0 : 0.25));
};

describeOnBackends('the kernels of the spline', (backend) => {
  const SHAPES = [
    [1, 1],
    [1, 9],
    [7, 2],
    [8, 12],
    [13, 18],
  ];
  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());

  it.each(SHAPES)('steer and bend %i × %i as the definitions do', async (...shape) => {
    const values = noisyBlocks(...shape);
    const plane = tf.tensor2d(values, shape);
    const [weights] = steerSpline({ plane }, { leastVariance: 1e-3 });
    const found = await weights.data();
    expect(largestDifference(found, steerSlowly(values, shape, 1e-3))).toBeLessThan(1e-5);

    const bending = { steps: 3, tension: 0.7 };
    const rows = energyRows(found, shape, bending.tension);
    for (const known of [0.06, 0.7].map((share) => knownFor(shape, share))) {
      let [x, move] = [Float64Array.from(values), new Float64Array(values.length)];
      for (const { momentum, rate } of scheduleOf(bending)) {
        move = gradientOf(rows, x).map((own, at) =>
          known[at] ? 0 : momentum * move[at] - rate * own,
        );
        x = x.map((own, at) => own + move[at]);
      }
      const [bent] = bendSpline({ plane, known: tf.tensor2d(known, shape), weights }, bending);
      expect(largestDifference(await bent.data(), x)).toBeLessThan(1e-6);
    }
  });

  it('blend a proposal into the holes alone', async () => {
    const [plane, proposal, known, shares] = [
      [1, 2, 3, 4, 5],
      [9, 8, 7, 6, 0],
      [0, 1e-9, 0, 0, 0],
      [0.5, 1, 3, 0, 1],
    ].map((row) => tf.tensor2d([row]));
    expect([...(await blendHoles({ plane, proposal, known }, {})[0].data())]).toEqual([
      9, 2, 7, 6, 0,
    ]);
    expect([...(await blendHoles({ plane, proposal, known, shares }, {})[0].data())]).toEqual([
      5, 2, 7, 4, 0,
    ]);
  });

  it('fill a picture: a slope and an edge go on, and no tensor is left', async () => {
    const data = Float32Array.from(
      { length: 8 * 7 },
      (_, at) => (at < 28 ? 10 : 50) + (at % 7) / 2,
    );
    const mask = data.map((_, at) => Number(at % 7 !== 3));
    const before = tf.memory().numTensors;
    // The patches of `bar-dct` are slow to compile, and have tests of their own.
    const { image } = await fillImage(
      { data, width: 7, height: 8 },
      { mask, method: 'spline', sharpEdges: false },
    );
    expect(largestDifference(image.data, data)).toBeLessThan(0.5);
    expect(tf.memory().numTensors).toBe(before);
  });

  it('pack the tiles that have holes, with their surroundings, and put them back', () =>
    withScope(async (scope) => {
      const [height, width] = [131, 150];
      const holes = [0, 31 * width + 32, 64 * width + 95, height * width - 1];
      const places = new Float32Array(height * width).map((_, at) => at);
      const known = places.map((at) => Number(!holes.includes(at)));
      const atlas = Atlas.of(known, width, scope);
      const packed = atlas.pack(tf.tensor2d(places, [height, width]));
      const [cells, back] = [await packed.data(), await atlas.unpack(packed).data()];
      expect(holes.map((at) => back[at])).toEqual(holes);
      // This hole is in the corner of a tile, and a patch around it reaches into three others.
      const [hole, reach] = [holes[1], 7];
      const corner = cells.lastIndexOf(hole) + reach * packed.shape[1] - reach;
      expect([packed.size < known.length / 2, cells[corner]]).toEqual([
        true,
        hole + reach * width - reach,
      ]);
      expect(Atlas.of(known.fill(0), width, scope)).toBeUndefined();
    }));

  it('mirror a plane that is thinner than the margin of its tiles', () =>
    withScope(async (scope) => {
      const [height, width] = [3, 1200];
      const rows = new Float32Array(height * width).map((_, at) => Math.floor(at / width));
      const known = rows.map((_, at) => Number(at !== 600));
      const packed = Atlas.of(known, width, scope).pack(tf.tensor2d(rows, [height, width]));
      const cells = await packed.data();
      const column = Array.from({ length: 14 }, (_, row) => cells[row * packed.shape[1]]);
      expect(column).toEqual([1, 0, 0, 1, 2, 2, 1, 0, 0, 1, 2, 2, 1, 0]);
    }));

  if (backend !== 'wasm') return;

  it('give the portable result where the rows are shared among tasks', async () => {
    const shape = [9, 4099];
    const plane = tf.tensor2d(noisyBlocks(...shape), shape);
    const [weights] = steerSpline({ plane }, { leastVariance: 1e-3 });
    const inputs = { plane, known: tf.tensor2d(knownFor(shape, 0.2), shape), weights };
    const [fused, portable] = [bendSpline, bendSpline.definition.portable].map(
      (bend) => bend(inputs, { steps: 2, tension: 0.1 })[0],
    );
    expect(largestDifference(await fused.data(), await portable.data())).toBeLessThan(1e-6);
  });

  it('reach the least energy, even where the direction jumps from tile to tile', async () => {
    const [shape, { uniform }] = [[40, 40], seededRandom(3)];
    // Stripes in any direction, whose contrast differs so much that neighbouring tiles share little.
    const tiles = Array.from({ length: 100 }, () => [Math.PI * uniform(), 10 ** (-4 * uniform())]);
    const values = Float32Array.from({ length: 1600 }, (_, at) => {
      const [angle, contrast] = tiles[Math.floor(at / 160) * 10 + ((at % 40) >> 2)];
      return (
        contrast * Math.sin((at % 40) * Math.cos(angle) + Math.floor(at / 40) * Math.sin(angle))
      );
    });
    const [known, tension] = [knownFor(shape, 0.97), 0.01];
    const [weights] = steerSpline({ plane: tf.tensor2d(values, shape) }, { leastVariance: 1e-12 });
    let plane = tf.tensor2d(noisyBlocks(...shape), shape);
    for (let run = 0; run < 4; run++)
      [plane] = bendSpline(
        { plane, known: tf.tensor2d(known, shape), weights },
        { steps: 300, tension },
      );
    const gradient = gradientOf(
      energyRows(await weights.data(), shape, tension),
      await plane.data(),
    );
    expect(Math.max(...gradient.filter((_, at) => !known[at]).map(Math.abs))).toBeLessThan(1e-5);
  });
});
