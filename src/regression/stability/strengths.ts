// The lambdas for the half-samples, as a function of at most one strength. A penalty with two
// lambdas has their ratio fixed beforehand, since tuning it on the same rows would fit their noise.
import { mean } from '../../core/statistics.js';
import { sumOver } from '../../core/vector.js';
import { meanCurvature, nullPredictors } from '../../solvers/regression/problem.js';
import { differenceMatrix } from '../../structures/index.js';
import { PENALTIES } from '../input/penalty-table.js';
import { type AxisPlan, smallestAlpha, toGridPoint } from '../input/strengths.js';
import type { Regression } from '../regression.js';
import type { GridPoint } from '../types.js';

/**
 * An isolated coefficient pays this many times as much in fusion penalty as in L1 penalty, so that
 * λ₂ = λ₁ on a chain. In simulations, on seeds that no report uses, 3 lost single effects beside
 * blocks, and 6 found only 5% more of the blocks.
 */
const FUSION_SHARE = 2;
/** A squared term's curvature along one coefficient, as a share of the loss's. */
const SQUARES_SHARE = 0.5;

export interface Line {
  /** The points at which each half-sample is fitted. */
  at(strength: number): GridPoint[];
  /**
   * About the smallest strength at which the model is empty. Left out if the user has given the
   * strengths.
   */
  start?: () => Promise<number>;
}

/** The mean over the coefficients of Σₖ wₖ|Dₖⱼ|^power: what λ₂ multiplies if one of them is 1. */
function meanPull({ job: { settings } }: Regression, power: number): number {
  const { size, structure, fusionWeights } = settings;
  if (!structure) return fusionWeights ? mean(fusionWeights) : 1;
  if (structure.kind === 'pairs') return (size - 1) * (fusionWeights ? mean(fusionWeights) : 1);
  const { rows, starts, values } = differenceMatrix(structure);
  const ofRow = (row: number): number =>
    sumOver(starts[row + 1] - starts[row], (at) => Math.abs(values[starts[row] + at]) ** power);
  return sumOver(rows, (row) => (fusionWeights?.[row] ?? 1) * ofRow(row)) / size;
}

/** Returns the λ₂ that goes with a λ₁. */
function companion(regression: Regression): (lambda1: number) => number {
  const { job, problem } = regression;
  const { lambda2: kind, takesGroups } = PENALTIES[job.options.penalty];
  if (kind === 'counted' || takesGroups) return (lambda1) => lambda1;
  const pull = kind ? meanPull(regression, kind === 'squared' ? 2 : 1) : 0;
  if (!(pull > 0)) return () => 0;
  if (kind === 'squared') {
    const curvature =
      mean(problem.design.squaredNorms) * meanCurvature(problem, nullPredictors(problem));
    return () => (SQUARES_SHARE * curvature) / pull;
  }
  const factor = mean(job.settings.coefficientWeights ?? [1]);
  return (lambda1) => (lambda1 * FUSION_SHARE * factor) / pull;
}

export function lineOf(regression: Regression, plan: AxisPlan[]): Line {
  const { job, estimator, problem, context } = regression;
  const given = Object.fromEntries(plan.map(({ name, values }) => [name, values]));
  const { takesGroups, takesAlpha } = PENALTIES[job.options.penalty];
  const lambda2For = companion(regression);
  const lambda1Max = (): Promise<number> => estimator.lambda1Max(problem, 0, context);

  if ('alpha' in given) {
    const usual = takesAlpha === 'always' ? 1 / (1 + lambda2For(1)) : 0.5;
    const { lambda: lambdas, alpha: alphas = [Math.max(usual, smallestAlpha(job))] } = given;
    const at: Line['at'] = (strength) =>
      alphas.flatMap((alpha) =>
        (lambdas ?? [strength]).map((lambda) => toGridPoint({ lambda, alpha })),
      );
    return { at, start: lambdas ? undefined : async () => (await lambda1Max()) / (alphas[0] || 1) };
  }
  const hasNoLasso =
    'lambda2' in given && (takesGroups || job.settings.coefficientWeights?.every((c) => c === 0));
  const { lambda1: firsts = hasNoLasso ? [0] : undefined, lambda2: seconds } = given;
  if ('lambda2' in given && !seconds && firsts?.every((lambda1) => lambda1 === 0)) {
    return {
      at: (lambda2) => [{ lambda1: 0, lambda2 }],
      start: () => estimator.lambda2Max(problem, context),
    };
  }
  const at: Line['at'] = (strength) =>
    (seconds ?? [undefined]).flatMap((second) =>
      (firsts ?? [strength]).map((lambda1) => ({
        lambda1,
        lambda2: second ?? lambda2For(lambda1),
      })),
    );
  return { at, start: firsts ? undefined : lambda1Max };
}
