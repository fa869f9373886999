// The loss of a batch of problems on tensors: two matrix products with one copy of X give every gradient.
// Values are rescaled to be near 1, since float32 has little range.
import * as tf from '@tensorflow/tfjs-core';
import { combineRows } from '../../../../kernels/tensor/regression/combine-rows/index.js';
import { correlateRows } from '../../../../kernels/tensor/regression/correlate-rows/index.js';
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { lossSlopes } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { download } from '../../../../kernels/runtime/transfer.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../../core/random.js';
import type { Scope } from '../../../core/run.js';
import type { Design } from '../../../design/design.js';
import { uploadDesign } from '../../../design/design-tensor.js';
import { nullEstimate } from '../problem.js';
import type { Estimate, BatchedFit, Problem } from '../types.js';
import { uploadPerFit, uploadRows, uploadVector } from './tensors.js';

/** Steps of the power iteration that sets the step size. A judgement. */
const POWER_ITERATIONS = 15;
/** Its estimate is raised by this factor, since it approaches from below. A judgement. */
const POWER_MARGIN = 1.15;

/** A little more than the largest eigenvalue of AᵀA. */
function largestEigenvalue(design: Design): number {
  return withWorkspace((workspace) => {
    const random = seededRandom();
    const vector = workspace.float64(new Float64Array(design.columns).map(random.normal));
    const image = workspace.float64(design.rows);
    let norm = Math.sqrt(dot(vector, vector));
    for (let iteration = 0; iteration < POWER_ITERATIONS && norm > 0; iteration++) {
      for (let at = 0; at < vector.length; at++) vector[at] /= norm;
      design.multiply(vector, image);
      design.multiplyTransposed(image, vector);
      norm = Math.sqrt(dot(vector, vector));
    }
    return POWER_MARGIN * norm;
  });
}

/** The loss of some fits. Its tensors are [fits, columns], in the units of their `TensorLoss`. */
export interface LossBatch {
  start: tf.Tensor2D;
  /** Of the loss, with the intercepts moved towards their best. Call it inside `tf.tidy`. */
  gradient(point: tf.Tensor2D): tf.Tensor2D;
  /** Reads back from the device. */
  read(point: tf.Tensor2D): Promise<Estimate[]>;
}

export class TensorLoss {
  /** A coefficient is this times its value in a tensor. */
  readonly coefficientUnit: number;
  /** A gradient, or the lambda of an absolute term, is this times its value in a tensor. */
  readonly gradientUnit: number;
  /** For each problem, a bound on the curvature of its loss, in the problem's own units. */
  readonly curvatures: number[];
  private readonly matrix: tf.Tensor2D;
  private readonly y: tf.Tensor1D;
  private readonly meanWeight: number;

  /** The problems' weights have one total, as those of folds do. */
  constructor(
    private readonly problems: Problem[],
    scope: Scope,
  ) {
    const [{ design, loss, y, response, nullIntercept }] = problems;
    const { tensor, unit } = uploadDesign(design, scope);
    const spread = Math.sqrt(dot(response, response) / design.totalWeight) || 1;
    const [offset, responseUnit] = loss.isQuadratic ? [nullIntercept, spread] : [0, 1];
    this.matrix = tensor;
    this.y = uploadVector(
      y.map((value) => (value - offset) / responseUnit),
      scope,
    );
    this.meanWeight = design.totalWeight / design.rows;
    this.coefficientUnit = responseUnit / unit;
    this.gradientUnit = responseUnit * unit * this.meanWeight;
    this.curvatures = problems.map(
      (problem) => loss.maximumCurvature * largestEigenvalue(problem.design),
    );
  }

  open(fits: BatchedFit[], scope: Scope): LossBatch {
    const { matrix, y, coefficientUnit } = this;
    const [{ design: uploaded, loss }] = this.problems;
    const problems = fits.map((fit) => this.problems[fit.problem]);
    const starts = fits.map((fit, index) => fit.warmStart ?? nullEstimate(problems[index]));
    /** The intercept beside a fit's own centres, less that beside the uploaded ones. */
    const interceptShift = (fit: number, coefficients: Float64Array): number => {
      const { scales, centers } = problems[fit].design;
      return coefficients.reduce(
        (sum, value, at) => sum + value * scales[at] * (centers[at] - uploaded.centers[at]),
        0,
      );
    };

    const weights = uploadRows(
      problems.map(({ design }) => design.weights.map((weight) => weight / this.meanWeight)),
      scope,
    );
    const ratioRows = problems.map(({ design }) =>
      design.scales.map((scale, at) => scale / uploaded.scales[at]),
    );
    const ratios =
      ratioRows.some((row) => row.some((ratio) => ratio !== 1)) && uploadRows(ratioRows, scope);
    const rescale = (values: tf.Tensor2D): tf.Tensor2D =>
      ratios ? tf.mul(values, ratios) : values;
    const attributes = {
      loss,
      interceptStep: uploaded.intercept ? 1 / (uploaded.rows * loss.maximumCurvature) : 0,
    };
    // Under the squared loss the first step finds the intercepts exactly.
    let intercepts = uploadPerFit(
      starts.map((start, fit) =>
        loss.isQuadratic ? 0 : start.intercept - interceptShift(fit, start.coefficients),
      ),
      scope,
    );

    return {
      start: uploadRows(
        starts.map(({ coefficients }) => coefficients.map((value) => value / coefficientUnit)),
        scope,
      ),
      gradient(point) {
        const [predictors] = combineRows({ factors: rescale(point), matrix }, {});
        const [vectors, moved] = lossSlopes({ predictors, intercepts, y, weights }, attributes);
        scope.release(intercepts);
        intercepts = scope.own(tf.keep(moved));
        return rescale(correlateRows({ vectors, matrix }, {})[0]);
      },
      async read(point) {
        const values = await download(point, (read) => Float64Array.from(read));
        const offsets = loss.isQuadratic
          ? undefined
          : await download(intercepts, (read) => read.slice());
        return problems.map(({ design: { columns }, nullIntercept }, fit) => {
          const coefficients = values
            .subarray(fit * columns, (fit + 1) * columns)
            .map((value) => value * coefficientUnit);
          const intercept = offsets
            ? offsets[fit] + interceptShift(fit, coefficients)
            : nullIntercept;
          return { coefficients, intercept };
        });
      },
    };
  }
}
