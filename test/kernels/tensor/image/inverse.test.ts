import * as tf from '@tensorflow/tfjs';
import { expect, it } from 'vitest';
import { axesOf, gridRoots, planeShape } from '../../../../kernels/tensor/image/common/grid.js';
import { fourierTransform } from '../../../../kernels/tensor/image/fourier/index.js';
import { splitEdges } from '../../../../kernels/tensor/image/split-edges/index.js';
import { splitValues } from '../../../../kernels/tensor/image/split-values/index.js';
import { withScope } from '../../../../src/core/run.js';
import { FourierGrid } from '../../../../src/solvers/image/inverse/fourier-grid.js';
import { convolution, masked } from '../../../../src/solvers/image/inverse/operators.js';
import { describeOnBackends } from '../../../support/backends.js';
import { indexOf, normals, placeOf, sizeOf } from '../../../support/inverse-reference.js';
import { distance, dot, range } from '../../../support/regression.js';

/** Every radix, primes that take Bluestein's method on wasm, and a volume. */
const GRIDS = [
  [1, 1, 1],
  [1, 17, 30],
  [3, 8, 7],
];

const valuesOf = (compute) =>
  withScope((scope) => Promise.all(scope.own(tf.tidy(compute)).map((tensor) => tensor.data())));

const withGrid = (sides, work) =>
  withScope((scope) => {
    const grid = new FourierGrid(sides, { run: { async checkpoint() {} }, scope });
    return work(grid, (values) => grid.make((own) => own.set(values)));
  });

function frequency(real, imaginary, sides, at) {
  const [waves, sum] = [placeOf(at, sides), [0, 0]];
  real.forEach((value, term) => {
    const angle =
      -2 *
      Math.PI *
      dot(
        placeOf(term, sides),
        waves.map((own, axis) => own / sides[axis]),
      );
    sum[0] += value * Math.cos(angle) - imaginary[term] * Math.sin(angle);
    sum[1] += value * Math.sin(angle) + imaginary[term] * Math.cos(angle);
  });
  return sum;
}

const neighbour = (at, sides, axis, step) => {
  const place = placeOf(at, sides);
  return indexOf(place.with(axis, place[axis] + step), sides);
};

/** Σ kernel[tap] · values[at − sign · tap], for a kernel of a few taps. */
const shifted = (kernel, values, sides, sign) =>
  values.map((_, at) =>
    kernel.reduce((sum, weight, tap) => {
      if (weight === 0) return sum;
      const place = placeOf(at, sides).map((own, axis) => own - sign * placeOf(tap, sides)[axis]);
      return sum + weight * values[indexOf(place, sides)];
    }, 0),
  );

describeOnBackends('the kernels of inverse problems', (backend) => {
  // On wasm, this is several tasks along each axis.
  const large = backend === 'wasm' ? [[1, 250, 139]] : [];

  it.each([...GRIDS, ...large])(
    'transform %i × %i × %i as the definition does',
    async (...sides) => {
      const size = sizeOf(sides);
      const parts = [1, 2].map((seed) => normals(size, seed));
      const found = await valuesOf(() => {
        const [real, imaginary] = parts.map((part) => tf.tensor(part, planeShape(sides)));
        return fourierTransform({ real, imaginary, roots: gridRoots(sides) }, { sides });
      });
      for (const at of range(size > 1000 ? 4 : 24, (pick) => (7919 * pick + size - 1) % size)) {
        const error = distance([found[0][at], found[1][at]], frequency(...parts, sides, at));
        expect(error).toBeLessThan(1e-5 * Math.sqrt(size));
      }
    },
  );

  it.each(GRIDS)('convolve, mask, and solve least squares on %i × %i × %i', (...sides) =>
    withGrid(sides, async (grid, tensorOf) => {
      const [u, w, taps] = [3, 4, 5].map((seed) => normals(sizeOf(sides), seed));
      const kernel = taps.map((value, at) => (at % 41 === 0 ? value / 3 : 0));
      const blur = await convolution(grid, tensorOf(kernel));
      const seen = u.map((_, at) => Number(at % 3 !== 1));
      for (const [operator, mask] of [[blur], [masked(blur, tensorOf(seen)), seen]]) {
        const there = await (await operator.forward(tensorOf(u))).data();
        const back = await (await operator.adjoint(tensorOf(w))).data();
        const expected = shifted(kernel, u, sides, 1).map((value, at) => value * (mask?.[at] ?? 1));
        expect(distance(there, expected)).toBeLessThan(1e-5);
        expect(dot(u, back)).toBeCloseTo(dot(there, w), 3);
      }

      const edgeWeights = [0.3, 0.2, 0.7];
      const division = { gains: [2, 3], kernelWeight: 1.5, edgeWeights, identityWeight: 0.4 };
      const solved = await grid.solve(blur.bound, tensorOf(u), tensorOf(w), division);
      const [x, blurred] = await Promise.all(solved.map((tensor) => tensor.data()));
      expect(distance(blurred, shifted(kernel, x, sides, 1))).toBeLessThan(1e-4);
      const pulled = shifted(
        kernel,
        blurred.map((value, at) => 1.5 * value - 2 * u[at]),
        sides,
        -1,
      );
      const slopes = x.map((value, at) => {
        const bends = range(
          3,
          (axis) =>
            2 * value - x[neighbour(at, sides, axis, 1)] - x[neighbour(at, sides, axis, -1)],
        );
        return pulled[at] + dot(edgeWeights, bends) + 0.4 * value;
      });
      expect(
        distance(
          slopes,
          w.map((value) => 3 * value),
        ),
      ).toBeLessThan(2e-4);
    }),
  );

  it.each([false, true])(
    "take the prox of a loss, with a bound and a ceiling; Poisson's: %s",
    async (isPoisson) => {
      const [state, reflection, mapped, y, factors] = range(5, (seed) => normals(7 * 19, seed));
      const [observed, weights] = [y, factors].map((values) =>
        values.map((value) => Math.max(value + 0.8, 0)),
      );
      const term = {
        relaxation: 1.7,
        weight: 0.6,
        isPoisson,
        ceiling: 1.5,
        lowest: isPoisson ? 0.1 : -0.5,
      };
      const arrays = Object.entries({ state, reflection, mapped, observed, weights });
      const [moved, reflected] = await valuesOf(() =>
        splitValues(
          Object.fromEntries(arrays.map(([name, values]) => [name, tf.tensor(values, [7, 19])])),
          term,
        ),
      );
      moved.forEach((s, at) => {
        expect(s).toBeCloseTo(state[at] + 1.7 * (mapped[at] - (state[at] + reflection[at]) / 2), 5);
        const [u, own] = [(s + reflected[at]) / 2, observed[at]];
        const ofLoss = own >= 1.5 && u > own ? 0 : isPoisson ? 1 - own / u : u - own;
        const slope = u - s + 0.6 * weights[at] * ofLoss;
        expect(u).toBeGreaterThan(term.lowest - 1e-5);
        expect(u < term.lowest + 1e-5 ? Math.min(slope, 0) : slope).toBeCloseTo(0, 4);
      });
    },
  );

  it.each([
    [[1, 5, 11], [1, 4, 9], true],
    [[3, 4, 6], [4, 5, 7], false],
    [[4, 3, 5], [3, 3, 5], true],
  ])('shrink the differences of %j within %j; isotropic: %s', async (sides, extent, isotropic) => {
    const [size, axes, weights] = [sizeOf(sides), axesOf(sides), [0.5, 1, 0.8]];
    const [plane, state, reflection] = range(3, (seed) =>
      normals(seed ? axes.length * size : size, seed),
    );
    const [moved, reflected, pull] = await valuesOf(() => {
      const [a, b, c] = [plane, state, reflection].map((values) =>
        tf.reshape(values, [-1, sides[2]]),
      );
      const term = { sides, extent, weights, isotropic, threshold: 0.9, relaxation: 1.4 };
      return splitEdges({ plane: a, state: b, reflection: c }, term);
    });
    const differences = axes.flatMap((axis) =>
      range(size, (at) => weights[axis] * (plane[neighbour(at, sides, axis, 1)] - plane[at])),
    );
    const expected = state.map((s, at) => s + 1.4 * (differences[at] - (s + reflection[at]) / 2));
    expect(distance(moved, expected)).toBeLessThan(1e-5);
    const counted = (pixel, layer) =>
      placeOf(pixel, sides).every((own, axis) => own + (axis === axes[layer]) < extent[axis]) *
      moved[layer * size + pixel];
    const shrunk = moved.map((s, at) => {
      const own = counted(at % size, Math.floor(at / size));
      const length = isotropic
        ? Math.hypot(...axes.map((_, layer) => counted(at % size, layer)))
        : Math.abs(own);
      return s - 2 * own * Math.min(0.9 / length, 1);
    });
    expect(distance(reflected, shrunk)).toBeLessThan(1e-5);
    expect(dot(pull, plane)).toBeCloseTo(dot(reflected, differences), 3);
  });
});
