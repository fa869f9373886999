import { formatCount, formatOutcome, formatTable, printable } from '../core/display.js';
import type { Matrix } from '../core/matrix.js';
import { checkChoice } from '../core/options.js';
import { chooseSmallest } from './tuning/choose.js';
import {
  CRITERIA,
  type Criterion,
  criterionValue,
  freeOutputs,
  observations,
  overfitWarnings,
} from './tuning/criteria.js';
import { fitModels } from './fit-models.js';
import { edgeWarnings, makeGrid } from './tuning/grid.js';
import { readJob } from './input/job.js';
import { checkPathSize } from './input/limits.js';
import { Model } from './model/model.js';
import { lambdaNames } from './input/penalty-table.js';
import { solveRegression } from './regression.js';
import { countPoints, GRID_OPTIONS, readGridPlan } from './input/strengths.js';
import type { Path } from './results.js';
import type { PathOptions, ResponseInput } from './types.js';

/** The most rows in a printed path. */
const SHOWN_MODELS = 10;

function describePath(path: Path): string {
  const { models } = path;
  const { penalty, adaptive, relax } = models[0].options;
  const stride = Math.ceil(models.length / SHOWN_MODELS);
  const shown = [...models.entries()].filter(([index]) => index % stride === 0);
  const strengths = lambdaNames(penalty).map((name) => [
    name,
    ([, model]: [number, Model]) => model.options[name],
  ]);
  const table = formatTable(shown, {
    model: ([index]) => index,
    ...Object.fromEntries(strengths),
    df: ([, model]) => model.df,
    'deviance explained': ([, model]) => model.devianceExplained ?? '',
    objective: ([, model]) => model.objective ?? '',
  });
  return [
    `${adaptive ? 'An adaptive' : 'A'} ${relax ? 'relaxed ' : ''}${penalty} path of ${formatCount(models.length, 'model')}`,
    table,
    formatOutcome(path),
  ].join('\n\n');
}

export async function fitPath(
  X: Matrix,
  y: ResponseInput,
  options: PathOptions = {},
): Promise<Path> {
  const job = await readJob('fitPath', X, y, options, GRID_OPTIONS);
  const plan = await readGridPlan(job, options);
  checkPathSize(countPoints(plan), job.settings.size);
  return solveRegression(job, options, async (regression) => {
    const { run } = regression.context;
    const grid = await makeGrid(regression, plan);
    const fitted = await fitModels(regression, grid, 'fitting the path');
    const models = fitted.map(({ model }) => model);
    const failures = models.filter(({ converged }) => !converged).length;
    if (failures > 0) {
      run.warn(
        `${failures} of ${formatCount(models.length, 'model')} did not converge: see their warnings.`,
      );
    }

    const { loss } = regression.problem;
    const { hasUnknownVariance = false } = loss.definition;
    const rows = observations(loss, job.weights);
    const intercepts = job.options.intercept ? freeOutputs(loss) : 0;
    const sizes = fitted.map(({ model: { df, coefficients }, deviance }) => ({
      deviance,
      rows,
      columns: coefficients.length,
      df,
      parameters: df + intercepts,
      hasUnknownVariance,
    }));
    const criterion = (name: Criterion): number[] => {
      checkChoice('The criterion', name, CRITERIA);
      return sizes.map((size) => criterionValue(name, size));
    };
    const best = (name: Criterion = 'bic'): Model => {
      const chosen = chooseSmallest(grid.points, criterion(name));
      const model = models[chosen];
      const warnings = [
        ...edgeWarnings(grid, grid.points[chosen]),
        ...overfitWarnings(name, sizes[chosen]),
      ];
      return warnings.length > 0
        ? new Model({ ...model, warnings: [...model.warnings, ...warnings] })
        : model;
    };
    const path = {
      models,
      lambda1: models.map(({ lambda1 }) => lambda1),
      lambda2: models.map(({ lambda2 }) => lambda2),
      criterion,
      best,
      converged: failures === 0,
      iterations: models.reduce((sum, { iterations }) => sum + iterations, 0),
      backend: run.backend,
      warnings: run.warnings,
    };
    return printable(path, describePath);
  });
}
