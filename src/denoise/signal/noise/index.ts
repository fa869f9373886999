import { type Workspace, withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Run } from '../../../core/run.js';
import { weightedMean } from '../../../core/statistics.js';
import { LOSSES } from '../../../solvers/signal/losses.js';
import type { SignalProblem } from '../problem.js';
import { correlationFactor } from './correlation.js';
import { evenCounts } from './counts.js';
import { noiseOnEdges } from './edges.js';
import { estimateNoise } from './level.js';
import { forEachGroup, observedPart, sampleStretches } from './observed.js';
import { clipOutliers } from './outliers.js';

export interface EvenSignal {
  problem: SignalProblem;
  /** The standard deviation on a point of weight 1, or 0 if there seems to be none. */
  noise: number;
  /** The factor by which correlation raises the noise of a long mean. */
  correlation: number;
  /** Whether values often repeat exactly, as counts do. */
  isCoarse: boolean;
  /** For counts: their dispersion, and the weights under which it holds at every point. */
  dispersion?: number;
  scoreWeights?: Float64Array;
}

/**
 * A copy of the signal on which to choose lambda, with outliers clipped and every group scaled to
 * the same noise.
 */
export function evenNoise(given: SignalProblem, isTrend: boolean, owner: Workspace): EvenSignal {
  return withWorkspace((workspace) => {
    const observed = observedPart(given, workspace);
    const { level: noise, factors, isCoarse } = estimateNoise(observed, isTrend);
    if (noise === 0) return { problem: given, noise, correlation: 1, isCoarse };
    forEachGroup(observed, (start, end, group) => {
      for (let at = start; at < end; at++) observed.y[at] /= factors[group];
    });
    clipOutliers(observed, noise, { keepsEnds: isTrend });
    const y = owner.float64(given.y.length);
    observed.y.forEach((value, at) => (y[observed.indices?.[at] ?? at] = value));
    const correlation = correlationFactor(sampleStretches(observed, workspace), isTrend);
    return { problem: { ...given, y }, noise, correlation, isCoarse };
  });
}

/**
 * Like `evenNoise`, but also accepts counts and graphs, whose values are not changed. For counts,
 * `noise` is that at their mean rate.
 */
export async function standInFor(
  problem: SignalProblem,
  isTrend: boolean,
  workspace: Workspace,
  run: Run,
): Promise<EvenSignal> {
  const { graph, loss } = problem;
  if (!graph && !loss) return evenNoise(problem, isTrend, workspace);
  const observed = observedPart(problem, workspace);
  const implied = LOSSES[loss ?? 'squared'].variance(weightedMean(observed.y, observed.weights));
  if (graph) {
    const { variance, isCoarse } = noiseOnEdges(problem, graph);
    return {
      problem,
      noise: Math.sqrt(variance * implied),
      correlation: 1,
      isCoarse,
      dispersion: loss && variance,
    };
  }
  const { weights, dispersion } = await evenCounts(
    observed,
    problem.leastDispersion,
    workspace,
    run,
  );
  const scoreWeights = new Float64Array(problem.y.length);
  weights.forEach((weight, at) => (scoreWeights[observed.indices?.[at] ?? at] = weight));
  const { isCoarse } = estimateNoise(observed, false);
  return {
    problem,
    noise: Math.sqrt(dispersion * implied),
    correlation: 1,
    isCoarse,
    dispersion,
    scoreWeights,
  };
}
