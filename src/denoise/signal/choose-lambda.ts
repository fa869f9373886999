// Finds the lambda with the best score. With noise σ, df degrees of freedom and n points:
//
//   sure   Σ w(y − x)²/σ² + 2·df
//   bic    Σ w(y − x)²/σ² + log(n)·df
//   cv     Σ w(y − x)²/σ², each x fitted to the odd points or the even, whichever it is not among
//
// For counts the deviance and the dispersion take the places of the squares and σ².
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../core/random.js';
import { type Run, withScope } from '../../core/run.js';
import { select } from '../../core/statistics.js';
import { largestMagnitude, sumOver } from '../../core/vector.js';
import { regionsOf } from '../../solvers/signal/graph.js';
import { totalDeviance } from '../../solvers/signal/losses.js';
import { fitSignal, type SignalFit, type SignalSettings } from './fit-signal.js';
import { type EvenSignal, standInFor } from './noise/index.js';
import { countObserved, groupsOf, type SignalProblem } from './problem.js';
import type { SignalCriterion } from './types.js';

export interface LambdaChoice extends Pick<SignalSettings, 'method' | 'order'> {
  criterion?: SignalCriterion;
  seed?: number;
}

/** The tolerance of the fits that are only scored. A score needs few digits. */
const SCORE_TOLERANCE = 1e-3;
/** The first smoothing span tried, in points. Below it a fit hardly differs from the data. */
const SHORTEST_SPAN = 0.25;
/**
 * The scan ends after this many doublings of the span in a row that score worse than the best.
 * Fewer could stop at a local minimum.
 */
const PATIENCE = 3;
/** The steps, in doublings of the span, by which the best span is then refined: to within 9%. */
const REFINEMENTS = [1 / 2, 1 / 4];
/** Scores this close, relatively, differ only by rounding. */
const SAME_SCORE = 1e-9;
/**
 * The number of random signs that estimate a smoother's trace. A short signal is probed several
 * times to reach it, which limits the sampling error.
 */
const PROBE_POINTS = 4000;

/**
 * Cross-validation splits a chain into odd and even points. A graph has none, so its nodes are
 * assigned at random to this many folds.
 */
const GRAPH_FOLDS = 5;
/** A held-out event where none was predicted is scored as if its rate were this share of the largest. */
const LEAST_RATE = 1e-9;

const median = (values: Float64Array): number => select(values, values.length >> 1);

const typicalWeight = ({ weights }: SignalProblem): number =>
  weights ? median(weights.filter((value) => value > 0)) : 1;

/**
 * For counts, the first span must hold one expected event. Over a shorter one, each rare event is a
 * segment and the zeros between them are tied at no cost, which `sure` and `bic` take for a good fit.
 */
function firstSpan({ problem, noise, dispersion }: EvenSignal): number {
  const perEvent = dispersion ? (dispersion / noise) ** 2 / typicalWeight(problem) : 0;
  return Math.max(SHORTEST_SPAN, Math.min(perEvent, problem.y.length));
}

/** Returns a function that gives the lambda which smooths over about `span` points. */
function lambdaScale(
  problem: SignalProblem,
  choice: LambdaChoice,
  noise: number,
): (span: number) => number {
  const { positions, graph } = problem;
  const { method, order } = choice;
  const weight = typicalWeight(problem);
  const steps = order > 1 ? positions?.map((at, index) => positions[index + 1] - at) : undefined;
  const unit = steps ? median(steps.filter((step) => step > 0)) ** (order - 1) : 1;
  if (graph) {
    // Scaled so that a node's edges together pull as hard as the two edges of a point on a chain.
    const edges = sumOver(graph.weights.length, (edge) => graph.weights[edge]) / graph.size || 1;
    const onChain = lambdaScale({ ...problem, graph: undefined }, choice, noise);
    return (span) => onChain(span) / edges;
  }
  // Below σ², BAR keeps knots that are only noise, and converges slowly.
  if (method === 'bar') return (span) => noise * noise * (span / SHORTEST_SPAN);
  if (method === 'smooth') return (span) => weight * unit * unit * span ** (2 * order);
  return (span) => noise * Math.sqrt(weight) * unit * span ** (order - 0.5);
}

/** Scores lambdas for one signal. */
class Scorer {
  private readonly problem: SignalProblem;
  private readonly values: WasmFloat64;

  constructor(
    private readonly standIn: EvenSignal,
    private readonly choice: LambdaChoice,
    workspace: Workspace,
    private readonly run: Run,
  ) {
    this.problem = standIn.problem;
    this.values = workspace.uninitialised(Float64Array, this.problem.y.length);
  }

  async score(lambda: number): Promise<number> {
    const { problem, choice } = this;
    if (choice.criterion === 'cv') {
      let error = 0;
      for (let fold = 0; fold < (problem.graph ? GRAPH_FOLDS : 2); fold++) {
        error += await this.heldOutError(lambda, fold);
      }
      return error;
    }
    const fit = await this.fit(problem, lambda);
    const error = this.error(this.standIn.scoreWeights ?? problem.weights);
    const freedom =
      choice.method === 'smooth' ? await this.trace(lambda) : this.countParameters(fit);
    return error + freedom * (choice.criterion === 'sure' ? 2 : Math.log(countObserved(problem)));
  }

  private fit(problem: SignalProblem, lambda: number): Promise<SignalFit> {
    const { method, order } = this.choice;
    const settings = {
      method,
      order,
      lambda,
      sparsity: 0,
      tolerance: SCORE_TOLERANCE,
      isScored: true,
    };
    return fitSignal(problem, settings, this.values, this.run);
  }

  private error(weights: Float64Array | null): number {
    const { problem, values } = this;
    const { dispersion, correlation } = this.standIn;
    if (dispersion) {
      const least = LEAST_RATE * largestMagnitude(problem.y);
      const most = problem.loss === 'logistic' ? 1 - LEAST_RATE : Infinity;
      for (let at = 0; at < values.length; at++)
        values[at] = Math.max(least, Math.min(most, values[at]));
      return totalDeviance({ ...problem, weights }, values) / dispersion;
    }
    const noise = this.standIn.noise * correlation;
    let sum = 0;
    for (let index = 0; index < values.length; index++) {
      sum += (weights ? weights[index] : 1) * ((problem.y[index] - values[index]) / noise) ** 2;
    }
    return sum;
  }

  /** The fit's degrees of freedom, without the constant part that no lambda removes. */
  private countParameters({ pieceStarts }: SignalFit): number {
    const { values, problem } = this;
    if (problem.graph)
      return regionsOf(problem.graph, values).filter((first, node) => first === node).length;
    let count = 0;
    pieceStarts.forEach((starts, group) => {
      if (starts) {
        count += starts.length - 1;
        return;
      }
      const end = problem.groupStarts[group + 1];
      for (let index = problem.groupStarts[group] + 1; index < end; index++) {
        if (values[index] !== values[index - 1]) count++;
      }
    });
    // BAR does not shrink the knots that it keeps, so each counts twice: for its position and its
    // size.
    return this.choice.method === 'bar' ? 2 * count : count;
  }

  /** Hutchinson's estimate of the trace of a smoother's matrix, with the same signs for every lambda. */
  private trace(lambda: number): Promise<number> {
    const { problem, values } = this;
    const random = seededRandom(this.choice.seed);
    const probes = Math.ceil(PROBE_POINTS / values.length);
    return withScope(async ({ workspace }) => {
      const y = workspace.float64(values.length);
      let sum = 0;
      for (let probe = 0; probe < probes; probe++) {
        for (let index = 0; index < y.length; index++) {
          const weight = problem.weights?.[index] ?? 1;
          y[index] = weight && (random.uniform() < 0.5 ? -1 : 1) / Math.sqrt(weight);
        }
        await this.fit({ ...problem, y }, lambda);
        for (let index = 0; index < y.length; index++) {
          if (y[index]) sum += values[index] / y[index];
        }
      }
      return sum / probes;
    });
  }

  private heldOutError(lambda: number, fold: number): Promise<number> {
    const { problem, scoreWeights } = this.standIn;
    const { uniform } = seededRandom(this.choice.seed);
    return withScope(async ({ workspace }) => {
      const [y, weights, heldOut] = [0, 0, 0].map(() => workspace.float64(problem.y.length));
      for (const [series, start] of groupsOf(problem)) {
        let rank = 0;
        series.y.forEach((value, index) => {
          const weight = series.weights?.[index] ?? 1;
          if (weight === 0) return;
          const own = problem.graph ? Math.floor(GRAPH_FOLDS * uniform()) : rank++ % 2;
          if (own === fold) heldOut[start + index] = scoreWeights?.[start + index] ?? weight;
          else [y[start + index], weights[start + index]] = [value, weight];
        });
      }
      await this.fit({ ...problem, y, weights }, lambda);
      return this.error(heldOut);
    });
  }
}

/** The absolute penalty is total variation on |y|. */
export function chooseLambda(
  given: SignalProblem,
  choice: LambdaChoice,
  run: Run,
): Promise<{ lambda: number; noise: number; dispersion?: number }> {
  return withScope(async ({ workspace }) => {
    const isAbsolute = choice.method === 'absolute';
    const sizes = isAbsolute ? { ...given, y: workspace.float64(given.y.map(Math.abs)) } : given;
    const standIn = await standInFor(sizes, choice.order > 1, workspace, run);
    const { problem, noise, correlation, isCoarse, dispersion } = standIn;
    if (noise === 0) return { lambda: 0, noise, dispersion };
    const method = isAbsolute ? 'tv' : choice.method;
    // Equal neighbours count as one segment even without a penalty, so on coarse data counting
    // segments would favour a lambda near 0. Cross-validation avoids that, unless the noise is
    // correlated and so predicts itself.
    const { criterion = isCoarse && correlation === 1 ? 'cv' : method === 'bar' ? 'bic' : 'sure' } =
      choice;
    const scorer = new Scorer(standIn, { ...choice, method, criterion }, workspace, run);
    const lambdaAt = lambdaScale(problem, choice, noise * correlation);

    const first = firstSpan(standIn);
    const doublings = Math.ceil(Math.log2(problem.y.length / first));
    const best = { span: first, score: Infinity };
    let tried = 0;
    const attempt = async (span: number): Promise<number> => {
      const fraction = tried++ / (doublings + 1 + 2 * REFINEMENTS.length);
      await run.checkpoint({ stage: 'choosing lambda', fraction });
      const score = await scorer.score(lambdaAt(span));
      // Ties go to the larger lambda, which better resists the outliers that were clipped for
      // scoring.
      const isBetter = score < best.score * (span > best.span ? 1 + SAME_SCORE : 1 - SAME_SCORE);
      if (isBetter) Object.assign(best, { span, score });
      return score;
    };

    for (let step = 0, setbacks = 0; step <= doublings && setbacks < PATIENCE; step++) {
      const score = await attempt(first * 2 ** step);
      setbacks = score > best.score ? setbacks + 1 : 0;
    }
    for (const step of REFINEMENTS) {
      for (const span of [best.span * 2 ** step, best.span / 2 ** step]) await attempt(span);
    }
    return { lambda: lambdaAt(best.span), noise, dispersion };
  });
}
