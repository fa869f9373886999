// Proximal Newton: a trend filter on the log or logit of a rate, as a series of least-squares ones.
import { withScope } from '../../core/run.js';
import { tabulate } from '../../core/vector.js';
import { LOSSES, type SignalLoss, totalDeviance } from './losses.js';
import { weightedMean } from './stack.js';
import type { ChainSolver } from './types.js';

const TOLERANCE = 1e-9;
const MOST_ROUNDS = 100;
const HALVINGS = 30;
/**
 * Curvature is floored at this share of that at the mean. Overstating it only shortens a step, and
 * keeps the problem well posed.
 */
const LEAST_CURVATURE = 1e-8;

/** `solver` is for the squared loss. The values that result are rates. */
export function underLoss(solver: ChainSolver, loss: SignalLoss): ChainSolver {
  return (series, settings, values, run) =>
    withScope(async ({ workspace }) => {
      const { y } = series;
      const { link, level, variance } = LOSSES[loss];
      const given = series.weights ?? new Float64Array(y.length).fill(1);
      const { mean } = weightedMean({ y, weights: given }, 0, y.length);
      if (variance(mean) === 0) {
        values.fill(mean);
        return { knots: [], objective: 0, gap: 0, iterations: 1, converged: true };
      }
      const lossAt = (links: Float64Array): number =>
        totalDeviance(
          { y, weights: given, loss },
          tabulate(y.length, (at) => level(links[at])),
        ) / 2;
      const working = {
        ...series,
        y: workspace.float64(y.length),
        weights: workspace.float64(y.length),
      };
      let links = new Float64Array(y.length).fill(link(mean));
      let [misfit, penalty] = [lossAt(links), 0];
      for (let round = 1; ; round++) {
        for (let at = 0; at < y.length; at++) {
          if (given[at] === 0) continue;
          const rate = level(links[at]);
          const curvature = Math.max(variance(rate), LEAST_CURVATURE * variance(mean));
          working.weights[at] = given[at] * curvature;
          working.y[at] = links[at] + (y[at] - rate) / curvature;
        }
        const fit = await solver(working, settings, values, run);
        const modelled = fit.objective ?? 0;
        const nextPenalty = modelled - totalDeviance(working, values) / 2;
        const promise = totalDeviance(working, links) / 2 + penalty - modelled;
        const converged =
          promise <= (settings.tolerance ?? TOLERANCE) * Math.max(modelled, misfit + penalty);
        if (converged || round === MOST_ROUNDS) {
          const objective = lossAt(values) + nextPenalty;
          for (let at = 0; at < y.length; at++) values[at] = level(values[at]);
          return { ...fit, objective, iterations: round, converged: converged && fit.converged };
        }
        // The penalty is convex, so along the step it lies below the line between its ends.
        for (let step = 1, tries = 0; tries < HALVINGS; step /= 2, tries++) {
          const trial = tabulate(y.length, (at) => links[at] + step * (values[at] - links[at]));
          const [trialMisfit, bound] = [lossAt(trial), penalty + step * (nextPenalty - penalty)];
          if (!(trialMisfit + bound <= misfit + penalty)) continue;
          [links, misfit, penalty] = [trial, trialMisfit, bound];
          break;
        }
      }
    });
}
