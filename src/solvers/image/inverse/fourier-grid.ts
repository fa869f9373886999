// Circulant maps on a grid, which the Fourier transform makes diagonal.
import type * as tf from '@tensorflow/tfjs-core';
import { upload } from '../../../../kernels/runtime/transfer.js';
import {
  type Complex,
  gridRoots,
  planeShape,
  type Sides,
} from '../../../../kernels/tensor/image/common/grid.js';
import { divideSpectra } from '../../../../kernels/tensor/image/divide-spectra/index.js';
import type { Division } from '../../../../kernels/tensor/image/divide-spectra/portable.js';
import { fourierTransform } from '../../../../kernels/tensor/image/fourier/index.js';
import { type KernelJob, runKernel } from '../checkpoints.js';

const UNDIVIDED = { kernelWeight: 0, edgeWeights: [0, 0, 0], identityWeight: 1 } as const;

/** The job's scope owns every tensor that it makes. */
export class FourierGrid {
  private readonly roots: tf.Tensor1D;

  constructor(
    readonly sides: Sides,
    readonly job: KernelJob,
  ) {
    this.roots = job.scope.own(gridRoots(sides));
  }

  /** A tensor of the grid's shape, from zeros that `fill` may change. */
  make(fill?: (values: Float32Array) => void): tf.Tensor2D {
    return this.job.scope.own(
      upload<tf.Rank.R2>(planeShape(this.sides), (values) => {
        values.fill(0);
        fill?.(values);
      }),
    );
  }

  async spectrumOf(values: tf.Tensor2D): Promise<Complex> {
    const zeros = this.make();
    const spectrum = await this.transform(values, zeros);
    this.job.scope.release(zeros);
    return spectrum;
  }

  /** The x and the k ∗ x of `divideSpectra`, for a kernel k with this spectrum. */
  async solve(
    [kernelReal, kernelImaginary]: Complex,
    first: tf.Tensor2D,
    second: tf.Tensor2D,
    division: Omit<Division, 'sides'>,
  ): Promise<[x: tf.Tensor2D, convolved: tf.Tensor2D]> {
    const { sides, roots, job } = this;
    const [real, imaginary] = await this.transform(first, second);
    const divided = await runKernel(job, () =>
      divideSpectra(
        { real, imaginary, kernelReal, kernelImaginary, roots },
        { ...division, sides },
      ),
    );
    job.scope.release(real, imaginary);
    const [convolved, x] = await this.transform(divided[1], divided[0]);
    job.scope.release(...divided);
    return [x, convolved];
  }

  async convolve(spectrum: Complex, values: tf.Tensor2D): Promise<tf.Tensor2D> {
    const [same, convolved] = await this.solve(spectrum, values, values, {
      ...UNDIVIDED,
      gains: [0, 1],
    });
    this.job.scope.release(same);
    return convolved;
  }

  async correlate(spectrum: Complex, values: tf.Tensor2D): Promise<tf.Tensor2D> {
    const [correlated, twice] = await this.solve(spectrum, values, values, {
      ...UNDIVIDED,
      gains: [1, 0],
    });
    this.job.scope.release(twice);
    return correlated;
  }

  private transform(real: tf.Tensor2D, imaginary: tf.Tensor2D): Promise<Complex> {
    const { sides, roots, job } = this;
    return runKernel(job, () => fourierTransform({ real, imaginary, roots }, { sides }));
  }
}
