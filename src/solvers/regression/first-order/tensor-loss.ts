// The loss of a batch of problems on tensors: two matrix products with one copy of X give every gradient.
// Values are rescaled to be near 1, since float32 has little range.
import * as tf from '@tensorflow/tfjs-core';
import { combineRows } from '../../../../kernels/tensor/regression/combine-rows/index.js';
import { correlateRows } from '../../../../kernels/tensor/regression/correlate-rows/index.js';
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { lossSlopes } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { downloadAll } from '../../../../kernels/runtime/transfer.js';
import { type Run, type Scope, withScope } from '../../../core/run.js';
import type { Design } from '../../../design/design.js';
import { uploadDesign } from '../../../design/design-tensor.js';
import { LOSSES, type RowLoss } from '../../../losses/index.js';
import { interceptOf } from '../../../losses/predictors.js';
import type { Problem, SolverContext } from '../types.js';
import { largestEigenvalues } from './power-iteration.js';
import { takeRows, uploadPerFit, uploadRows, uploadVector } from './tensors.js';
import type { BatchedFit, FirstOrderFit } from './types.js';

/** Where some fits stand, in the units of their `TensorLoss`. */
export interface Position {
  /** [fits, columns] */
  coefficients: tf.Tensor2D;
  /** [fits, 1], beside the uploaded centres. */
  intercepts: tf.Tensor2D;
}

/** The loss at a position, whose intercepts it has moved towards their best. */
export interface Evaluation extends Pick<Position, 'intercepts'> {
  /** [fits, rows], without the intercepts and offsets. */
  predictors: tf.Tensor2D;
  /** [fits, rows], with the weights in them. */
  slopes: tf.Tensor2D;
  gradient: tf.Tensor2D;
}

/** The loss of some fits. */
export interface LossBatch {
  /** [fits, rows] */
  weights: tf.Tensor2D;
  /** Call it inside `tf.tidy`. */
  evaluate(position: Position): Evaluation;
}

export type Reading = Pick<FirstOrderFit, 'coefficients' | 'intercept' | 'linear'>;

/** A loss with its rows. */
interface UploadedLoss extends Pick<Problem, 'curvatureBound'> {
  loss: RowLoss;
  y: tf.Tensor1D;
  offset?: tf.Tensor1D;
}

/** unit · values[row] − shift, for rows of `width`. */
function rowOf(
  values: Float32Array,
  width: number,
  row: number,
  unit: number,
  shift = 0,
): Float64Array {
  const result = new Float64Array(width);
  for (let at = 0; at < width; at++) result[at] = unit * values[row * width + at] - shift;
  return result;
}

/** Whether there are kernels for its loss. */
export const runsOnTensors = ({ loss }: Problem): boolean =>
  loss.form.kind === 'rows' && loss.outputs === 1;

export class TensorLoss {
  /** A coefficient is this times its value in a tensor. */
  readonly coefficientUnit: number;
  /** A gradient, or the lambda of an absolute term, is this times its value in a tensor. */
  readonly gradientUnit: number;
  /** A response or an intercept is this plus `responseUnit` times its value in a tensor. */
  private readonly center: number;
  private readonly responseUnit: number;
  private readonly matrix: tf.Tensor2D;
  private readonly rowLoss: UploadedLoss;
  private readonly meanWeight: number;
  /** Whether any problem's columns are scaled otherwise than the uploaded ones. */
  private readonly isRescaled: boolean;
  private readonly run: Run;
  private readonly knownCurvatures = new Map<number, number>();

  /** The problems' weights have one total, as those of folds do. */
  constructor(
    readonly problems: Problem[],
    { scope, run }: SolverContext,
  ) {
    const [{ design, loss, offset, response, nullIntercept, curvatureBound }] = problems;
    const { tensor, unit } = uploadDesign(design, scope);
    const spread = Math.sqrt(dot(response, response) / design.totalWeight) || 1;
    if (loss.form.kind !== 'rows') throw new Error(`No kernels for a ${loss.form.kind} loss`);
    const center = (this.center = loss.definition.isOfDifference
      ? interceptOf(nullIntercept, 0)
      : 0);
    const responseUnit = loss.isQuadratic ? spread : loss.unit;
    const meanWeight = design.totalWeight / design.rows;
    this.run = run;
    this.matrix = tensor;
    const scaled = loss.y.map((value) => (value - center) / responseUnit);
    this.rowLoss = {
      ...{ loss: loss.form.row, curvatureBound, y: uploadVector(scaled, scope) },
      offset: offset && uploadVector(offset, scope),
    };
    this.meanWeight = meanWeight;
    this.isRescaled = problems.some((problem) =>
      problem.design.scales.some((scale, at) => scale !== design.scales[at]),
    );
    this.responseUnit = responseUnit;
    this.coefficientUnit = responseUnit / unit;
    this.gradientUnit = responseUnit * unit * meanWeight;
  }

  /** For each fit, a bound on the curvature of its loss, in the problem's own units. */
  async curvatures(fits: BatchedFit[]): Promise<number[]> {
    const { knownCurvatures: known, problems } = this;
    const [{ design, curvatureBound }] = problems;
    const unit = (curvatureBound * this.gradientUnit) / this.coefficientUnit;
    const unknown = [...new Set(fits.map(({ problem }) => problem))].filter((at) => !known.has(at));
    if (unknown.length > 0) {
      const eigenvalues = await withScope((scope) => {
        // The gradient of the squared loss of a response of zeros is AᵀA times the coefficients.
        const zeros = uploadVector(new Float64Array(design.rows), scope);
        const squares = { loss: LOSSES.squared, curvatureBound: 1, y: zeros };
        const { evaluate } = this.batchOf(unknown, squares, scope);
        const intercepts = uploadPerFit(
          unknown.map(() => 0),
          scope,
        );
        return largestEigenvalues(
          (coefficients) => evaluate({ coefficients, intercepts }).gradient,
          unknown.length,
          { rows: design.rows, columns: design.columns, width: 0 },
          this.run,
        );
      });
      unknown.forEach((problem, at) => known.set(problem, unit * eigenvalues[at]));
    }
    return fits.map(({ problem }) => known.get(problem) as number);
  }

  open(fits: BatchedFit[], scope: Scope): LossBatch {
    const indices = fits.map(({ problem }) => problem);
    return this.batchOf(indices, this.rowLoss, scope);
  }

  start(fits: BatchedFit[], scope: Scope): Position {
    const zeros = new Float64Array(this.problems[0].design.columns);
    const startOf = ({ problem, warmStart }: BatchedFit): number => {
      const { loss, nullIntercept } = this.problems[problem];
      // Under the squared loss the first step finds the intercepts exactly.
      if (loss.isQuadratic) return 0;
      const intercept = interceptOf(warmStart?.intercept ?? nullIntercept, 0);
      const shift = warmStart ? this.interceptShift(problem, warmStart.coefficients) : 0;
      return (intercept - shift - this.center) / this.responseUnit;
    };
    return {
      coefficients: uploadRows(
        fits.map(({ warmStart }) => warmStart?.coefficients ?? zeros),
        scope,
        1 / this.coefficientUnit,
      ),
      intercepts: uploadPerFit(fits.map(startOf), scope),
    };
  }

  /** Reads back from the device. `linear` is empty without `predictors`. */
  read(fits: BatchedFit[], position: Position, predictors?: tf.Tensor2D): Promise<Reading[]> {
    const [{ loss, design }] = this.problems;
    const tensors = [position.coefficients];
    if (predictors) tensors.push(predictors);
    if (!loss.isQuadratic) tensors.push(position.intercepts);
    return downloadAll(tensors, (read) =>
      fits.map(({ problem }, fit) => {
        const coefficients = rowOf(read[0], design.columns, fit, this.coefficientUnit);
        const shift = this.interceptShift(problem, coefficients);
        return {
          coefficients,
          intercept: loss.isQuadratic
            ? this.problems[problem].nullIntercept
            : this.center + this.responseUnit * read[tensors.length - 1][fit] + shift,
          linear: rowOf(read[1], predictors ? design.rows : 0, fit, this.responseUnit, shift),
        };
      }),
    );
  }

  /** The intercept beside a problem's own centres, less that beside the uploaded ones. */
  private interceptShift(problem: number, coefficients: Float64Array): number {
    const { scales, centers } = this.problems[problem].design;
    const uploaded = this.problems[0].design.centers;
    let shift = 0;
    for (let at = 0; at < coefficients.length; at++) {
      shift += coefficients[at] * scales[at] * (centers[at] - uploaded[at]);
    }
    return shift;
  }

  /** `indices` has the problem of each fit. */
  private batchOf(indices: number[], rowLoss: UploadedLoss, scope: Scope): LossBatch {
    const { loss, curvatureBound, y, offset } = rowLoss;
    const { matrix } = this;
    const { intercept, rows, scales } = this.problems[0].design;
    const distinct = [...new Set(indices)];
    // Each problem's values are uploaded once, and copied for its fits on the device.
    const perFit = (valuesOf: (design: Design) => Float64Array, factor?: number): tf.Tensor2D => {
      const values = distinct.map((problem) => valuesOf(this.problems[problem].design));
      const uploaded = uploadRows(values, scope, factor);
      if (distinct.length === indices.length) return uploaded;
      return takeRows(
        [uploaded],
        indices.map((problem) => distinct.indexOf(problem)),
        scope,
      )[0];
    };
    const weights = perFit((design) => design.weights, 1 / this.meanWeight);
    const ratios =
      this.isRescaled && perFit((own) => own.scales.map((scale, at) => scale / scales[at]));
    const attributes = { loss, interceptStep: intercept ? 1 / (rows * curvatureBound) : 0 };
    const rescale = (values: tf.Tensor2D): tf.Tensor2D =>
      ratios ? tf.mul(values, ratios) : values;
    return {
      weights,
      evaluate({ coefficients, intercepts }) {
        const [predictors] = combineRows({ factors: rescale(coefficients), matrix }, {});
        const shifted = offset ? tf.add<tf.Tensor2D>(predictors, offset) : predictors;
        const [slopes, moved] = lossSlopes(
          { predictors: shifted, intercepts, y, weights },
          attributes,
        );
        const gradient = rescale(correlateRows({ vectors: slopes, matrix }, {})[0]);
        return { predictors, slopes, gradient, intercepts: moved };
      },
    };
  }
}
