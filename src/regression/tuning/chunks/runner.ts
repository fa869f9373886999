// Solves and scores a chunk's fits on the calling thread.
import { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { type Run, withScope } from '../../../core/run.js';
import { countNonZero, repeated } from '../../../core/vector.js';
import { repeatMatrix } from '../../../design/block-matrix.js';
import { Design } from '../../../design/design.js';
import { type Loss, lossOn } from '../../../losses/index.js';
import type { ErrorEstimate } from '../choose.js';
import { halfWeights, splitWeights } from '../folds.js';
import { MEASURES, type Predicted } from '../measures.js';
import { addOffset, linearPart } from '../../../solvers/regression/problem.js';
import type { Estimate, Estimator, Problem, Solution } from '../../../solvers/regression/types.js';
import { buildEstimator } from '../../plan.js';
import { initialEstimate, problemWithWeights } from '../../problem.js';
import { refitter } from '../../relax/refit.js';
import {
  ALL_ROWS,
  type Chunk,
  type FoldFit,
  type ScoringJob,
  type SparseEstimate,
} from './types.js';

/** The most folds whose column means and scales are cached. It covers the usual ten. */
const KEPT_FOLDS = 16;
/** A cached fold takes about 50 bytes a row. So all threads together cache this many rows, which is 300 MB. */
const KEPT_ROWS = 6_000_000;

export function toSparse({ coefficients, intercept, descentCost }: Estimate): SparseEstimate {
  const count = countNonZero(coefficients);
  const [columns, values] = [new Int32Array(count), new Float64Array(count)];
  for (let column = 0, at = 0; at < count; column++) {
    if (coefficients[column] === 0) continue;
    columns[at] = column;
    values[at++] = coefficients[column];
  }
  return { columns, values, intercept, descentCost };
}

export function toDense(estimate: SparseEstimate, size: number): Estimate {
  const { columns, values, intercept, descentCost } = estimate;
  const coefficients = new Float64Array(size);
  for (let at = 0; at < columns.length; at++) coefficients[columns[at]] = values[at];
  return { coefficients, intercept, descentCost };
}

/** A fold's training problem, and the rows that it is scored on. */
export class Fold {
  readonly problem: Problem;
  readonly heldOut?: Pick<Problem, 'design' | 'offset'> & Pick<Predicted, 'loss' | 'linked'>;

  constructor(
    private readonly job: ScoringJob,
    private readonly index: number,
    workspace: Workspace,
  ) {
    const { matrix, y, weights, offset, folds, halves, validation, options } = job;
    const { outputs = 1 } = job.settings;
    if (halves && index !== ALL_ROWS) {
      const training = halfWeights(halves, weights, index);
      this.problem = problemWithWeights(job, matrix, training, workspace, 'a half-sample of y');
      return;
    }
    if (folds && index !== ALL_ROWS) {
      const { training, heldOut } = splitWeights(folds, weights, index);
      const rows = `y ${folds.isOrdered ? 'before' : 'outside'} fold ${index}`;
      this.problem = problemWithWeights(job, matrix, training, workspace, rows);
      const loss = lossOn(options, { y, weights: heldOut, outputs });
      const ofRows = (counts: (row: number) => boolean): Loss =>
        lossOn(options, { y, weights: weights.map((weight, row) => (counts(row) ? weight : 0)) });
      const linked = loss.definition.linksRows
        ? {
            whole: ofRows((row) => training[row] + heldOut[row] > 0),
            training: ofRows((row) => training[row] > 0),
          }
        : undefined;
      this.heldOut = { design: this.problem.design, loss, linked, offset };
      return;
    }
    this.problem = problemWithWeights(job, matrix, weights, workspace);
    if (!validation) return;
    const { scales, centers } = this.problem.design;
    const design = new Design(
      repeatMatrix(validation.matrix, outputs),
      repeated(validation.weights, outputs),
      { intercept: false, scales },
      workspace,
    );
    // These rows are centred as the training rows were.
    design.centers.set(centers);
    const loss = lossOn(options, { ...validation, outputs });
    this.heldOut = { design, loss, offset: validation.offset };
  }

  /**
   * Scores a solution. `kept` is the estimate to return with the score, if any. `known` is X̃β on
   * the job's own rows, if the solver has it.
   */
  score(solution: Solution, kept?: Estimate, known?: Float64Array): FoldFit {
    const { problem, heldOut } = this;
    const { coefficients, intercept, converged, iterations } = solution;
    const estimate = kept && toSparse(kept);
    const { design } = problem;
    const { error } = MEASURES[this.job.measure];
    const errorOn = (rows: NonNullable<Fold['heldOut']>): ErrorEstimate => {
      const linear =
        rows.design === design && known
          ? addOffset(known.slice(), rows.offset)
          : linearPart(rows, coefficients);
      return error({ loss: rows.loss, linked: rows.linked, intercept, linear });
    };
    return {
      nonZero: estimate?.values.length ?? countNonZero(coefficients),
      converged,
      iterations,
      estimate,
      error: heldOut && errorOn(heldOut),
      trainingError: this.index === ALL_ROWS ? errorOn(problem).mean : undefined,
    };
  }
}

function withFoldTerms(job: ScoringJob, index: number): ScoringJob {
  const own = job.foldTerms?.find(({ fold }) => fold === index);
  return own ? { ...job, settings: { ...job.settings, ...own.terms }, initial: own.initial } : job;
}

export class ChunkRunner {
  private readonly kept = new Map<number, { fold: Fold; workspace: Workspace }>();

  /** Without an `estimator`, each chunk builds the job's own, and so inherits no state from another. */
  constructor(
    private readonly job: ScoringJob,
    private readonly run: Run,
    private readonly estimator?: Estimator,
  ) {}

  solve(chunk: Chunk): Promise<FoldFit[]> {
    const { fold: index, points, start, gap, returnsEstimates, returnsRefits } = chunk;
    const { run } = this;
    const job = withFoldTerms(this.job, index);
    const { options, settings, tolerance, maxIterations } = job;
    return withScope(async (scope) => {
      const fold = this.fold(index);
      const estimator =
        this.estimator ?? buildEstimator(options.penalty, settings, scope.workspace);
      const context = { run, scope, tolerance, maxIterations, gap, isFold: index !== ALL_ROWS };
      const solver = estimator.createSolver(fold.problem, context);
      const refit = options.relax && refitter(job, estimator.penalty, fold.problem, context);
      let warmStart = start ? toDense(start, settings.size) : initialEstimate(job, fold.problem);
      const fits = [];
      for (const lambdas of points) {
        const solution = await solver.solve(lambdas, warmStart);
        if (!estimator.isNonConvex) warmStart = solution;
        // An unpenalised refit may have no minimum. It is scored where its iteration stopped, and
        // its large error rules it out.
        const { coefficients, intercept } = refit
          ? (await refit(solution, lambdas)).solution
          : solution;
        const toScore = { ...solution, coefficients, intercept };
        const kept = returnsRefits ? toScore : solution;
        fits.push(fold.score(toScore, returnsEstimates ? kept : undefined));
        await run.checkpoint();
      }
      return fits;
    });
  }

  dispose(): void {
    for (const { workspace } of this.kept.values()) workspace.dispose();
    this.kept.clear();
  }

  /** Folds come in turn, so a full cache replaces its newest one. Dropping the oldest would miss every time. */
  private fold(index: number): Fold {
    const { kept } = this;
    const known = kept.get(index);
    if (known) return known.fold;
    const { weights, settings, threads = 1 } = this.job;
    const room = Math.min(
      KEPT_FOLDS,
      KEPT_ROWS / (threads * weights.length * (settings.outputs ?? 1)),
    );
    const newest = [...kept].at(-1);
    if (newest && kept.size + 1 > room) {
      newest[1].workspace.dispose();
      kept.delete(newest[0]);
    }
    const entry = this.open(index);
    kept.set(index, entry);
    return entry.fold;
  }

  private open(index: number): { fold: Fold; workspace: Workspace } {
    const workspace = new Workspace();
    try {
      return { fold: new Fold(this.job, index, workspace), workspace };
    } catch (error) {
      workspace.dispose();
      throw error;
    }
  }
}
