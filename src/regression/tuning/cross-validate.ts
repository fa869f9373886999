import { printable } from '../../core/display.js';
import type { Matrix } from '../../core/matrix.js';
import { withScope } from '../../core/run.js';
import { countNonZero } from '../../core/vector.js';
import { chooseScore, type Rule } from './choose.js';
import { type Measure, MEASURES } from './measures.js';
import { refitModel } from '../fit-models.js';
import { readJob } from '../input/job.js';
import type { Model } from '../model/model.js';
import { solveRegression, type Regression } from '../regression.js';
import type { CrossValidation, Score } from '../results.js';
import type { CrossValidationOptions, GridPoint, ResponseInput } from '../types.js';
import { toDense } from './chunks/runner.js';
import { describeCrossValidation } from './describe.js';
import { makeGrid } from './grid.js';
import { readTuning, type Tuning, TUNING_OPTIONS } from './options.js';
import { heldOutPredictions } from './predictions.js';
import { chooseRoutes } from './route.js';
import { scoreGrid } from './score-grid.js';
import { type Scored, Scorer } from './scorer.js';
import { accelerated, scoringJob } from './scoring-job.js';

function gridPoint({ lambda1, lambda2, lambda, alpha }: GridPoint): GridPoint {
  return alpha === undefined ? { lambda1, lambda2 } : { lambda1, lambda2, lambda, alpha };
}

function toScore(scored: Scored, { isComplement }: Measure): Score {
  const { mean, standardError, fits } = scored;
  const { nonZero } = fits[fits.length - 1];
  return { ...gridPoint(scored), mean: isComplement ? 1 - mean : mean, standardError, nonZero };
}

function refit(regression: Regression, scored: Scored): Promise<Model> {
  const { estimate } = scored.fits[scored.fits.length - 1];
  const isUsable = estimate && !regression.estimator.isNonConvex;
  const start = isUsable ? toDense(estimate, regression.job.settings.size) : undefined;
  return refitModel(regression, gridPoint(scored), start);
}

async function tuneInScope(regression: Regression, tuning: Tuning): Promise<CrossValidation> {
  const { context, estimator } = regression;
  const { run } = context;
  const { rule, measure, folds } = tuning;
  const job = await scoringJob(regression, tuning);
  const quick = await accelerated(job, regression);
  const scorer = new Scorer(
    quick,
    chooseRoutes(quick, regression, tuning),
    context,
    !estimator.isNonConvex,
  );
  const grid = await makeGrid(regression, tuning.plan);
  const { scored, warningsAt } = await scoreGrid(regression, quick, scorer, grid);
  const choices: Record<Rule, number> = {
    min: chooseScore(scored, 'min'),
    '1se': chooseScore(scored, '1se'),
  };
  const chosen = choices[rule];
  const predictions = tuning.wantsPredictions
    ? heldOutPredictions(job, scorer.folds, await scorer.exactEstimates(scored[chosen]))
    : undefined;
  const converged = scorer.finish(scored);
  if (!tuning.ignoresEdges && scored.some(({ mean }) => mean !== scored[0].mean)) {
    for (const warning of warningsAt(scored[chosen])) run.warn(warning);
  }

  const min = await refit(regression, scored[choices.min]);
  const isSame = choices['1se'] === choices.min;
  const models = { min, '1se': isSame ? min : await refit(regression, scored[choices['1se']]) };
  const scores = scored.map((point) => toScore(point, MEASURES[measure]));
  for (const name of ['min', '1se'] as const) {
    scores[choices[name]].nonZero = countNonZero(models[name].coefficients);
  }
  const model = models[rule];
  const result = {
    model,
    models,
    ...gridPoint(scored[chosen]),
    scores,
    chosen,
    rule,
    measure,
    folds: folds && Array.from(folds.labels),
    ...(predictions && { predictions }),
    converged: converged && model.converged,
    iterations: scorer.iterations + model.iterations,
    backend: run.backend,
    warnings: [...model.warnings],
  };
  return printable(result, describeCrossValidation);
}

export function tune(regression: Regression, tuning: Tuning): Promise<CrossValidation> {
  return withScope((scope) =>
    tuneInScope({ ...regression, context: { ...regression.context, scope } }, tuning),
  );
}

export async function crossValidate(
  X: Matrix,
  y: ResponseInput,
  options: CrossValidationOptions<ResponseInput> = {},
): Promise<CrossValidation> {
  const job = await readJob('crossValidate', X, y, options, TUNING_OPTIONS);
  const tuning = await readTuning(job, options);
  return solveRegression(job, options, (regression) => tune(regression, tuning));
}
