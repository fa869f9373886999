// Linear maps A from the values on a grid, with their adjoints.
import * as tf from '@tensorflow/tfjs-core';
import type { Complex } from '../../../../kernels/tensor/image/common/grid.js';
import type { FourierGrid } from './fourier-grid.js';

/** The scope of the grid's job owns the result. */
type LinearMap = (values: tf.Tensor2D) => Promise<tf.Tensor2D>;

export interface Maps {
  forward: LinearMap;
  adjoint: LinearMap;
}

export interface Operator extends Maps {
  grid: FourierGrid;
  /** The spectrum of a convolution K with ‖Ax‖ ≤ ‖Kx‖, which sets the solver's step at each frequency. */
  bound: Complex;
  /** Set where A is K itself, seen through a mask if there is one. The solver's step is then exact. */
  exact?: { mask?: tf.Tensor2D };
}

/** A circular convolution. `kernel` has the grid's shape, with its centre at index 0. */
export async function convolution(grid: FourierGrid, kernel: tf.Tensor2D): Promise<Operator> {
  const spectrum = await grid.spectrumOf(kernel);
  return {
    grid,
    forward: (values) => grid.convolve(spectrum, values),
    adjoint: (values) => grid.correlate(spectrum, values),
    bound: spectrum,
    exact: {},
  };
}

/** Keeps what `inner` gives where `mask` is 1, and gives 0 where it is 0. */
export function masked(inner: Operator, mask: tf.Tensor2D): Operator {
  const { scope } = inner.grid.job;
  const hide = (values: tf.Tensor2D): tf.Tensor2D => scope.own(tf.mul<tf.Tensor2D>(values, mask));
  return {
    ...inner,
    async forward(values) {
      const all = await inner.forward(values);
      const seen = hide(all);
      scope.release(all);
      return seen;
    },
    async adjoint(values) {
      const seen = hide(values);
      return inner.adjoint(seen).finally(() => scope.release(seen));
    },
    exact: inner.exact && { mask: inner.exact.mask ? hide(inner.exact.mask) : mask },
  };
}

/** From two functions in stock operations, each times `factor`. step-size.ts finds their bound. */
export function fromFunctions(
  { job }: FourierGrid,
  functions: Record<keyof Maps, (values: tf.Tensor2D) => tf.Tensor2D>,
  factor: number,
): Maps {
  const owned =
    (name: keyof Maps): LinearMap =>
    async (values) =>
      job.scope.own(tf.tidy(() => tf.mul<tf.Tensor2D>(functions[name](values), factor)));
  return { forward: owned('forward'), adjoint: owned('adjoint') };
}
