// The loss of a batch of problems on tensors: two matrix products with one copy of X give every gradient.
// Values are rescaled to be near 1, since float32 has little range.
import * as tf from '@tensorflow/tfjs-core';
import { combineRows } from '../../../../kernels/tensor/regression/combine-rows/index.js';
import { correlateRows } from '../../../../kernels/tensor/regression/correlate-rows/index.js';
import { dot } from '../../../../kernels/host/linear-algebra/dense/index.js';
import { downloadAll } from '../../../../kernels/runtime/transfer.js';
import { type Run, type Scope, withScope } from '../../../core/run.js';
import { weightedMean } from '../../../core/statistics.js';
import { tabulate } from '../../../core/vector.js';
import { uploadDesign } from '../../../design/design-tensor.js';
import { type Intercept, LOSSES } from '../../../losses/index.js';
import { addIntercepts, eachIntercept, interceptOf } from '../../../losses/predictors.js';
import type { Problem, SolverContext } from '../types.js';
import type { FitSize } from './batches.js';
import { coxSlopes } from './cox-slopes.js';
import { largestEigenvalues } from './power-iteration.js';
import { type BatchSlopes, classSlopes, rowSlopes, type TensorSlopes } from './tensor-slopes.js';
import { takeRows, uploadRows, uploadVector, withWidth } from './tensors.js';
import type { BatchedFit, FirstOrderFit } from './types.js';

/** The iterates of some fits, in the units of their `TensorLoss`. */
export interface Position {
  /** [fits, columns] */
  coefficients: tf.Tensor2D;
  /** [fits, outputs], for X with the uploaded centres. */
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
export interface LossBatch extends Pick<BatchSlopes, 'imbalance'> {
  /** [fits, rows] */
  weights: tf.Tensor2D;
  /** Call it inside `tf.tidy`. */
  evaluate(position: Position): Evaluation;
}

export type Reading = Pick<FirstOrderFit, 'coefficients' | 'intercept' | 'linear'>;

/** A loss with its rows. */
interface UploadedLoss {
  slopes: TensorSlopes;
  offset?: tf.Tensor1D;
}

/** unit · values[row], for rows of `width`. */
function rowOf(values: Float32Array, width: number, row: number, unit: number): Float64Array {
  const result = new Float64Array(width);
  for (let at = 0; at < width; at++) result[at] = unit * values[row * width + at];
  return result;
}

/** A response or an intercept is `center` plus `unit` times its value in a tensor. */
function uploadLoss(problem: Problem, center: Intercept, unit: number, scope: Scope): UploadedLoss {
  const { loss, design, offset, curvatureBound } = problem;
  const { form, y, weights, outputs } = loss;
  const rows = weights.length;
  const upload = (values: Float64Array): tf.Tensor1D => uploadVector(values, scope);
  if (form.kind === 'cox') {
    // Only differences of the predictors count, and exp has little range in float32.
    const mean = offset ? weightedMean(offset, weights) : 0;
    const slopes = coxSlopes(form.sets, form.ties, rows, scope);
    return { slopes, offset: offset && upload(offset.map((value) => value - mean)) };
  }
  const given = offset && upload(offset);
  if (form.kind === 'softmax')
    return { slopes: classSlopes(loss, design.intercept, scope), offset: given };
  const interceptStep = design.intercept ? 1 / (rows * curvatureBound) : 0;
  const attributes = { loss: form.row, interceptStep };
  const scaled = tabulate(
    y.length,
    (at) => (y[at] - interceptOf(center, Math.floor(at / rows))) / unit,
  );
  if (outputs === 1) return { slopes: rowSlopes(upload(scaled), attributes), offset: given };
  // Several responses enter as offsets, since their loss depends on η − y alone.
  const slopes = rowSlopes(upload(new Float64Array(rows)), attributes);
  return { slopes, offset: upload(scaled.map((value) => -value)) };
}

export class TensorLoss {
  /** A coefficient is this times its value in a tensor. */
  readonly coefficientUnit: number;
  /** A gradient, or the lambda of an absolute term, is this times its value in a tensor. */
  readonly gradientUnit: number;
  /** The size of a fit with no penalty. */
  readonly size: FitSize;
  private readonly center: Intercept;
  private readonly responseUnit: number;
  private readonly matrix: tf.Tensor2D;
  private readonly uploaded: UploadedLoss;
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
    const [{ design, loss, response, nullIntercept }] = problems;
    const { rows, columns, blocks, totalWeight } = design;
    const { tensor, unit } = uploadDesign(design.firstBlock(scope.workspace), scope);
    const spread = Math.sqrt(dot(response, response) / totalWeight / blocks) || 1;
    const responseUnit = loss.isQuadratic ? spread : loss.unit;
    const meanWeight = totalWeight / loss.weights.length;
    this.run = run;
    this.matrix = tensor;
    // A row of Cox's loss joins a risk set, may leave it, and may be an event.
    this.size = { rows, columns, blocks, width: loss.form.kind === 'cox' ? 3 * rows : 0 };
    this.center = loss.definition.isOfDifference ? nullIntercept : 0;
    this.uploaded = uploadLoss(problems[0], this.center, responseUnit, scope);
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
        const rows = design.rows / design.blocks;
        const slopes = rowSlopes(uploadVector(new Float64Array(rows), scope), {
          loss: LOSSES.squared,
          interceptStep: design.intercept ? 1 / rows : 0,
        });
        const { evaluate } = this.batchOf(unknown, { slopes }, scope);
        const intercepts = uploadRows(
          unknown.map(() => new Float64Array(design.blocks)),
          scope,
        );
        return largestEigenvalues(
          (coefficients) => evaluate({ coefficients, intercepts }).gradient,
          unknown.length,
          { ...this.size, width: 0 },
          this.run,
        );
      });
      unknown.forEach((problem, at) => known.set(problem, unit * eigenvalues[at]));
    }
    return fits.map(({ problem }) => known.get(problem) as number);
  }

  open(fits: BatchedFit[], scope: Scope): LossBatch {
    const indices = fits.map(({ problem }) => problem);
    return this.batchOf(indices, this.uploaded, scope);
  }

  start(fits: BatchedFit[], scope: Scope): Position {
    const { columns, blocks } = this.size;
    const zeros = new Float64Array(columns);
    const startOf = ({ problem, warmStart }: BatchedFit): Float64Array => {
      const { loss, nullIntercept } = this.problems[problem];
      // Under the squared loss the first step finds the intercepts exactly.
      if (loss.isQuadratic) return new Float64Array(blocks);
      const shifts = this.interceptShifts(problem, warmStart?.coefficients ?? zeros);
      return shifts.map((shift, output) => {
        const intercept = interceptOf(warmStart?.intercept ?? nullIntercept, output);
        return (intercept - shift - interceptOf(this.center, output)) / this.responseUnit;
      });
    };
    return {
      coefficients: uploadRows(
        fits.map(({ warmStart }) => warmStart?.coefficients ?? zeros),
        scope,
        1 / this.coefficientUnit,
      ),
      intercepts: uploadRows(fits.map(startOf), scope),
    };
  }

  /** Reads back from the device. `linear` is empty without `predictors`. */
  read(fits: BatchedFit[], position: Position, predictors?: tf.Tensor2D): Promise<Reading[]> {
    const { center, responseUnit } = this;
    const { rows, columns, blocks } = this.size;
    const { isQuadratic, definition } = this.problems[0].loss;
    const isSolved = !isQuadratic && !definition.lacksIntercept;
    const tensors = [position.coefficients];
    if (predictors) tensors.push(predictors);
    if (isSolved) tensors.push(position.intercepts);
    return downloadAll(tensors, (read) =>
      fits.map(({ problem }, fit) => {
        const coefficients = rowOf(read[0], columns, fit, this.coefficientUnit);
        const shifts = this.interceptShifts(problem, coefficients);
        const solved = (output: number): number =>
          interceptOf(center, output) +
          responseUnit * read[tensors.length - 1][fit * blocks + output] +
          shifts[output];
        const linear = rowOf(read[1], predictors ? rows : 0, fit, responseUnit);
        return {
          coefficients,
          intercept: isSolved
            ? eachIntercept(blocks, solved)
            : this.problems[problem].nullIntercept,
          linear: addIntercepts(
            linear,
            shifts.map((shift) => -shift),
            blocks,
          ),
        };
      }),
    );
  }

  /**
   * Each intercept under a problem's own column centres, less its value under the uploaded centres.
   */
  private interceptShifts(problem: number, coefficients: Float64Array): Float64Array {
    const { scales, centers, blocks } = this.problems[problem].design;
    const uploaded = this.problems[0].design.centers;
    const shifts = new Float64Array(blocks);
    const columns = coefficients.length / blocks;
    for (let output = 0; output < blocks; output++) {
      let shift = 0;
      for (let at = 0; at < columns; at++)
        shift += coefficients[output * columns + at] * scales[at] * (centers[at] - uploaded[at]);
      shifts[output] = shift;
    }
    return shifts;
  }

  /** `indices` has the problem of each fit. */
  private batchOf(indices: number[], loss: UploadedLoss, scope: Scope): LossBatch {
    const { matrix, meanWeight, size } = this;
    const { scales } = this.problems[0].design;
    const distinct = [...new Set(indices)];
    // Each problem's values are uploaded once, and copied for its fits on the device.
    const perFit = (valuesOf: (problem: Problem) => Float64Array[]): tf.Tensor2D[] => {
      const values = distinct.map((problem) => valuesOf(this.problems[problem]));
      const uploaded = values[0].map((_, part) =>
        uploadRows(
          values.map((own) => own[part]),
          scope,
        ),
      );
      const places = indices.map((problem) => distinct.indexOf(problem));
      return distinct.length === indices.length ? uploaded : takeRows(uploaded, places, scope);
    };
    const relative = (weights: Float64Array): Float64Array =>
      tabulate(weights.length, (row) => weights[row] / meanWeight);
    const [weights] = perFit(({ design }) => [relative(design.weights)]);
    const [ratios] = this.isRescaled
      ? perFit(({ design }) => [design.scales.map((scale, at) => scale / scales[at])])
      : [];
    const { at, imbalance } = loss.slopes(weights, (valuesOf) =>
      perFit(({ loss }) => valuesOf(relative(loss.weights))),
    );
    const rescale = (values: tf.Tensor2D): tf.Tensor2D =>
      ratios ? tf.mul(values, ratios) : values;
    return {
      weights,
      imbalance,
      evaluate({ coefficients, intercepts }) {
        // Each class or response of a fit is one more row of the products.
        const factors = withWidth(rescale(coefficients), matrix.shape[0]);
        const predictors = withWidth(combineRows({ factors, matrix }, {})[0], size.rows);
        const shifted = loss.offset ? tf.add<tf.Tensor2D>(predictors, loss.offset) : predictors;
        const [slopes, moved] = at(shifted, intercepts);
        const vectors = withWidth(slopes, matrix.shape[1]);
        const gradient = rescale(
          withWidth(correlateRows({ vectors, matrix }, {})[0], size.columns),
        );
        return { predictors, slopes, gradient, intercepts: moved };
      },
    };
  }
}
