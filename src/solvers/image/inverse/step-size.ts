// A circulant bound for an operator that is known only by its two maps. Where AᵀA is much like a convolution,
// as in tomography, a bound of the same shape lets each frequency take a step of its own.
import * as tf from '@tensorflow/tfjs-core';
import { type Complex, rearrange } from '../../../../kernels/tensor/image/common/grid.js';
import type { Random } from '../../../core/random.js';
import { mix } from '../mix.js';
import type { FourierGrid } from './fourier-grid.js';
import type { Maps } from './operators.js';
import { squaredDistance } from './split.js';

/** Images of white noise, on which the shape is measured. */
const PROBES = 4;
/** The power method nears the largest eigenvalue from below. After this many steps, this margin covers the rest. */
const POWER = { steps: 30, margin: 1.2 };
/** This share of the shape's mean is added to it, since edges and masks fill the gaps in a spectrum. */
const FLOOR = 0.3;

export interface Measured {
  /** As `Operator` takes it. */
  bound: Complex;
  /** ‖A‖. */
  norm: number;
  /** The root mean square length of A's columns. */
  gain: number;
}

export class StepSizer {
  private readonly zeros: tf.Tensor2D;

  constructor(
    private readonly grid: FourierGrid,
    private readonly maps: Maps,
    private readonly random: Random,
  ) {
    this.zeros = grid.make();
  }

  async measure(): Promise<Measured> {
    const { grid, zeros } = this;
    const { scope } = grid.job;
    const { shape, gain } = await this.probe();
    const inverse: Complex = [scope.own(tf.reciprocal(shape)), zeros];
    const squaredNorm = await this.largestEigenvalue();
    const factor = await this.largestEigenvalue(inverse);
    const [typical] = await scope.own(tf.tidy(() => tf.exp(tf.mean(tf.log(shape))))).data();
    // The bound with the smaller geometric mean allows the longer steps.
    const isShaped = factor * typical < squaredNorm;
    const squares = isShaped ? shape : scope.own(tf.onesLike(shape));
    const scale = POWER.margin * (isShaped ? factor : squaredNorm);
    const bound = scope.own(tf.tidy(() => tf.sqrt(tf.mul<tf.Tensor2D>(squares, scale))));
    return { bound: [bound, zeros], norm: Math.sqrt(squaredNorm), gain };
  }

  private noise(): tf.Tensor2D {
    return this.grid.make((values) => {
      for (let at = 0; at < values.length; at++) values[at] = this.random.uniform() < 0.5 ? -1 : 1;
    });
  }

  /** AᵀA x. */
  private async normal(values: tf.Tensor2D): Promise<tf.Tensor2D> {
    const { run, scope } = this.grid.job;
    await run.checkpoint();
    const mapped = await this.maps.forward(values);
    return this.maps.adjoint(mapped).finally(() => scope.release(mapped));
  }

  /** The shape is what AᵀA makes of each frequency, averaged with its neighbours, and has a mean near 1. */
  private async probe(): Promise<{ shape: tf.Tensor2D; gain: number }> {
    const { grid } = this;
    const { scope } = grid.job;
    let powers = [this.zeros, this.zeros].map((zeros) => scope.own(tf.clone(zeros)));
    let trace = 0;
    for (let probe = 0; probe < PROBES; probe++) {
      const noise = this.noise();
      const image = await this.normal(noise);
      const product = scope.own(tf.tidy(() => tf.mean(tf.mul(noise, image))));
      trace += (await product.data())[0] / PROBES;
      const spectra = [await grid.spectrumOf(noise), await grid.spectrumOf(image)];
      const sums = spectra.map((parts, at) =>
        tf.tidy(() => tf.addN([powers[at], ...parts.map((part) => tf.square(part))])),
      );
      scope.release(noise, image, product, ...spectra.flat(), ...powers);
      powers = scope.own(sums);
    }
    const shape = tf.tidy(() => {
      const [given, made] = powers.map((power) => smooth(tf.reshape(power, [...grid.sides])));
      const gains = tf.sqrt(tf.div(made, tf.add(given, 1)));
      return tf.reshape<tf.Rank.R2>(tf.add(tf.div(gains, tf.mean(gains)), FLOOR), powers[0].shape);
    });
    return { shape: scope.own(shape), gain: Math.sqrt(trace) };
  }

  /** Of AᵀA, or of the convolution with this spectrum after it. */
  private async largestEigenvalue(spectrum?: Complex): Promise<number> {
    const { grid, zeros } = this;
    const { job } = grid;
    let vector = this.noise();
    let length = 0;
    for (let step = 0; step < POWER.steps; step++) {
      const image = await this.normal(vector);
      const next = spectrum ? await grid.convolve(spectrum, image) : image;
      length = Math.sqrt((await squaredDistance(next, zeros, job)) / next.size);
      job.scope.release(vector);
      vector = await mix([next], [1 / (length || 1)], job);
      job.scope.release(image, next);
    }
    job.scope.release(vector);
    return length;
  }
}

/** Sums each value with its neighbours along each axis in turn. */
function smooth(values: tf.Tensor3D): tf.Tensor3D {
  return [0, 1, 2].reduce(
    (sum, axis) =>
      tf.addN([sum, ...[-1, 1].map((step) => rearrange(sum, axis, (place) => place + step))]),
    values,
  );
}
