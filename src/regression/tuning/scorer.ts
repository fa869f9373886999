// Scores grid points on every fold: cuts the work into chunks, and sums up the fits that come back.
import { formatCount } from '../../core/display.js';
import { type ErrorEstimate, summariseErrors } from './choose.js';
import { usableFolds } from './folds.js';
import type { SolverContext } from '../../solvers/regression/types.js';
import type { GridPoint } from '../types.js';
import {
  ALL_ROWS,
  type Chunk,
  type FoldFit,
  type Routes,
  type ScoringJob,
  type SparseEstimate,
} from './chunks/types.js';
import { EstimateStore } from './estimate-store.js';

export interface Scored extends GridPoint, ErrorEstimate {
  /** For each fold, and last for all rows. */
  fits: FoldFit[];
}

export interface Track {
  /** In the order of solving. */
  points: GridPoint[];
  /** The scored point whose fits warm-start this track, fold by fold. */
  start?: Scored;
}

export interface Accuracy {
  /** The relative duality gap at which a fit may stop. Left out, the fits are exact. */
  gap?: number;
  /**
   * Set when scored points are scored again more accurately. The fit to all rows is then not
   * repeated.
   */
  isRepeat?: boolean;
}

/**
 * Past this share of the expected fits, reported progress slows, so that it never reaches 1 early.
 */
const STEADY_PROGRESS = 0.9;

/**
 * A warm start's `descentCost` is dropped where a lambda is this many times as large, since
 * gradient steps that were slow before may be quick there.
 */
const MUCH_STRONGER = 3;

function warmStartFor(point: GridPoint, start: Scored, fold: number): SparseEstimate | undefined {
  const { estimate } = start.fits[fold];
  const isMuchStronger =
    point.lambda1 > MUCH_STRONGER * start.lambda1 || point.lambda2 > MUCH_STRONGER * start.lambda2;
  if (!estimate || !isMuchStronger) return estimate;
  return { columns: estimate.columns, values: estimate.values, intercept: estimate.intercept };
}

export class Scorer {
  iterations = 0;
  /** How many points are likely to be scored in all. */
  expectedPoints = 1;
  /** The folds, and last `ALL_ROWS`. */
  readonly folds: number[];
  private readonly foldWeights: number[];
  private readonly store: EstimateStore;
  private done = 0;

  constructor(
    private readonly job: ScoringJob,
    private readonly routes: Routes,
    private readonly context: SolverContext,
    private readonly isConvex: boolean,
  ) {
    const usable = job.folds ? usableFolds(job.folds, job.weights) : [];
    this.folds = [...usable.map(([fold]) => fold), ALL_ROWS];
    this.foldWeights = usable.map(([, weight]) => weight);
    this.store = new EstimateStore(context.scope.workspace);
  }

  get isOrdered(): boolean {
    return this.job.folds?.isOrdered ?? false;
  }

  /** Returns each track's points with their scores. `likely` guesses the tracks of later calls. */
  async score(
    tracks: Track[],
    { gap, isRepeat }: Accuracy,
    likely?: () => Track[],
  ): Promise<Scored[][]> {
    const { folds, store, isConvex } = this;
    const scored = tracks.map(({ points, start }) =>
      points.map((point) => ({ ...point, fits: isRepeat && start ? [...start.fits] : [] })),
    );
    const count = scored.flat().length;
    const returnsEstimates =
      isConvex && store.hasRoomFor(count * folds.length, this.job.settings.size);
    const places = [...folds.keys()].filter(
      (at) => !isRepeat || !this.job.folds || folds[at] !== ALL_ROWS,
    );
    // Later tracks have smaller lambdas and take longer: those go first, so that threads end together.
    const owners = [...tracks.keys()].reverse().flatMap((track) => places.map((at) => [track, at]));
    const toChunk = ({ points, start }: Track, at: number): Chunk => ({
      fold: folds[at],
      points: points.map(({ lambda1, lambda2 }) => ({ lambda1, lambda2 })),
      start: isConvex && start ? warmStartFor(points[0], start, at) : undefined,
      gap,
      returnsEstimates,
    });
    const onFits = (fits: FoldFit[], chunk: number): void => {
      const [track, at] = owners[chunk];
      fits.forEach((fit, step) => {
        scored[track][step].fits[at] = store.keep(fit);
        this.iterations += fit.iterations;
        this.reportProgress();
      });
    };
    await this.routes.usual(
      owners.map(([track, at]) => toChunk(tracks[track], at)),
      onFits,
      likely && (() => likely().flatMap((track) => places.map((at) => toChunk(track, at)))),
    );
    await this.context.run.checkpoint();
    const summed = scored.map((track) =>
      track.map((point) => ({ ...point, ...this.sumUp(point.fits) })),
    );
    store.trim(summed.flat());
    return summed;
  }

  /** The exact fit at one point, for each of `folds` that holds out rows. */
  async exactEstimates({ lambda1, lambda2, fits }: Scored): Promise<SparseEstimate[]> {
    const chunks = (this.job.folds ? this.folds.slice(0, -1) : this.folds).map((fold, at) => ({
      fold,
      points: [{ lambda1, lambda2 }],
      start: this.isConvex ? fits[at].estimate : undefined,
      returnsEstimates: true,
      returnsRefits: true,
    }));
    const estimates: SparseEstimate[] = [];
    await this.routes.host(chunks, ([fit], at) => (estimates[at] = fit.estimate as SparseEstimate));
    return estimates;
  }

  /** Ends the stage, and returns whether all the fits behind these scores converged. */
  finish(scored: Scored[]): boolean {
    const { run } = this.context;
    const fits = scored.flatMap(({ fits }) => fits.filter(({ error }) => error));
    const failures = fits.filter(({ converged }) => !converged).length;
    if (failures > 0) {
      run.warn(
        `${failures} of ${formatCount(fits.length, 'fit')} behind the scores did not converge. Raise maxIterations, or leave out the smallest lambdas.`,
      );
    }
    run.report({ stage: 'cross-validating', fraction: 1 });
    return failures === 0;
  }

  private sumUp(fits: FoldFit[]): ErrorEstimate {
    const errors = fits.flatMap(({ error }) => error ?? []);
    if (!this.job.folds) return errors[0];
    return summariseErrors(
      errors.map(({ mean }) => mean),
      this.foldWeights,
    );
  }

  private reportProgress(): void {
    const share = ++this.done / (this.expectedPoints * this.folds.length);
    const room = 1 - STEADY_PROGRESS;
    const beyond = Math.max(share - STEADY_PROGRESS, 0);
    const fraction = Math.min(share, STEADY_PROGRESS) + (room * beyond) / (room + beyond);
    this.context.run.report({ stage: 'cross-validating', fraction });
  }
}
