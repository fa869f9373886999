// The work of a grid as plain data, so that any thread, or any machine, can do any part of it.
import type { StoredColumns } from '../../../../kernels/host/regression/design/index.js';
import type { Float32Copy } from '../../../../kernels/host/regression/float32-columns/index.js';
import type { DesignMatrix } from '../../../design/types.js';
import type { Lambdas } from '../../../penalties/types.js';
import type { ErrorEstimate } from '../choose.js';
import type { Folds } from '../folds.js';
import type { MeasureName } from '../measures.js';
import type { Estimate } from '../../../solvers/regression/types.js';
import type { Choices } from '../../input/choices.js';
import type { Job } from '../../input/job.js';

/** A `DesignMatrix` without its methods. */
export interface PlainMatrix {
  stored: StoredColumns;
  float32Copy?: Float32Copy;
}

export interface ScoredRows<Matrix> {
  matrix: Matrix;
  y: Float64Array;
  weights: Float64Array;
  offset?: Float64Array;
}

/** One fold's own penalty weights and warm start, which replace the job's. */
export interface FoldTerms extends Pick<Job, 'initial'> {
  fold: number;
  terms: Pick<Job['settings'], 'coefficientWeights' | 'fusionWeights'>;
}

/** What all the chunks of a grid share. It has `folds`, `validation` or `halves`. */
export interface ScoringJob<Matrix = DesignMatrix>
  extends ScoredRows<Matrix>, Pick<Job, 'settings' | 'initial' | 'tolerance' | 'maxIterations'> {
  options: Choices;
  measure: MeasureName;
  folds?: Folds;
  /**
   * For stability selection: each row's side (0 or 1) in each split, one split after another. A
   * chunk's `fold` then names a half-sample, as 2 × split + side.
   */
  halves?: Int8Array;
  /** Under `adaptive`, from each fold's own pilot. */
  foldTerms?: FoldTerms[];
  validation?: ScoredRows<Matrix>;
  /** How many threads run its chunks, and so share the memory for cached folds. It changes no result. */
  threads?: number;
}

/**
 * The fold index of the fit to all rows, which is scored on the validation rows if there are any.
 */
export const ALL_ROWS = -1;

/** An `Estimate` by its coefficients that are not 0. */
export interface SparseEstimate extends Omit<Estimate, 'coefficients'> {
  columns: Int32Array;
  values: Float64Array;
}

/**
 * The unit of work: one fold's fits at a run of grid points. Its result depends only on it and the
 * job.
 */
export interface Chunk {
  fold: number;
  /** Each is warm-started from the one before, if the penalty is convex. */
  points: Lambdas[];
  start?: SparseEstimate;
  /** The relative duality gap at which a fit may stop. Left out, the fits are exact. */
  gap?: number;
  returnsEstimates: boolean;
  /**
   * Under `relax`, return the unpenalised refits in place of the penalised fits that warm starts
   * need.
   */
  returnsRefits?: boolean;
}

export interface FoldFit {
  /** On the held-out rows, if there are any. */
  error?: ErrorEstimate;
  /** Set only for the fit to all rows. */
  trainingError?: number;
  nonZero: number;
  converged: boolean;
  iterations: number;
  estimate?: SparseEstimate;
}

/**
 * Runs a round of chunks somewhere (threads, a GPU or a queue), and reports each one's fits as they
 * come. A route with spare capacity may start on the `likely` chunks of later rounds, which are
 * single points, the likeliest first.
 */
export type Route = (
  chunks: Chunk[],
  onFits: (fits: FoldFit[], chunk: number) => void,
  likely?: () => Chunk[],
) => Promise<void>;

export interface Routes {
  usual: Route;
  /** For exact fits, which need float64 and so cannot run on a GPU. */
  host: Route;
}
