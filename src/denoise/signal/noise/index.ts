import { type Workspace, withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { SignalProblem } from '../problem.js';
import { correlationFactor } from './correlation.js';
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
}

/** A stand-in on which to choose lambda: outliers drawn in, and every group scaled to one noise. */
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
