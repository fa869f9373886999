import { formatCount, formatNumber, plainText } from '../../core/display.js';
import { checkChoice } from '../../core/options.js';
import { writeAtomically } from '../../io/files.js';
import {
  type CrossValidation,
  crossValidate,
  fit,
  Model,
  type RegressionOptions,
} from '../../regression/index.js';
import { lambdaNames, PENALTIES, PENALTY_NAMES } from '../../regression/penalty-table.js';
import { checkDestinations } from '../destinations.js';
import { print, printJson, reportOutcome } from '../output.js';
import { commonOptions, startBackend } from '../solver.js';
import type { FitFlags } from './command.js';
import { type Dataset, isCount, readDataset } from './dataset.js';
import { readStructureFlags } from './structure.js';

interface Fitted {
  model: Model;
  crossValidation?: CrossValidation;
}

const SHOWN_CLUSTERS = 20;

async function tune(data: Dataset, options: RegressionOptions, flags: FitFlags): Promise<Fitted> {
  const { lambda1, lambda2, lambda, alpha, rule, gridRatio, gridSize } = flags;
  const held = flags.validation ? await readDataset(flags.validation, flags, data) : undefined;
  const crossValidation = await crossValidate(data.X, data.y, {
    ...{ ...options, lambda1, lambda2, lambda, alpha, rule, gridRatio },
    gridSize: gridSize?.length === 1 ? gridSize[0] : (gridSize as [number, number] | undefined),
    folds: flags.folds && isCount(flags.folds) ? Number(flags.folds) : data.folds,
    validation: held && { X: held.X, y: held.y, weights: held.weights },
  });
  return { model: crossValidation.model, crossValidation };
}

async function estimate(data: Dataset, flags: FitFlags): Promise<Fitted> {
  const { penalty = 'lasso', loss, standardize, intercept, solver, seed } = flags;
  const options: RegressionOptions = {
    ...{ penalty, loss, standardize, intercept, solver, seed },
    ...(await readStructureFlags(flags, data, PENALTIES[penalty].structure)),
    ...commonOptions(flags, data.response),
    weights: data.weights,
    featureNames: data.featureNames,
  };
  const isSettled = lambdaNames(penalty).every((name) => flags[name]?.length === 1);
  if (!isSettled || flags.folds || flags.validation) return tune(data, options, flags);
  const [lambda1, lambda2, lambda, alpha] = [
    flags.lambda1,
    flags.lambda2,
    flags.lambda,
    flags.alpha,
  ].map((values) => values?.[0]);
  return { model: await fit(data.X, data.y, { ...options, lambda1, lambda2, lambda, alpha }) };
}

function describeError({ scores, chosen, folds, model }: CrossValidation): string {
  const { mean, standardError } = scores[chosen];
  const measure = model.options.loss === 'logistic' ? 'mean deviance' : 'mean squared error';
  const method = folds ? `${new Set(folds).size} folds` : 'validation rows';
  const error = `${formatNumber(mean)} ± ${formatNumber(standardError, 2)}`;
  return `Cross-validated ${measure}: ${error} (${method}, ${formatCount(scores.length, 'grid point')})`;
}

function describe({ response, X }: Dataset, { model, crossValidation }: Fitted): string {
  const size = `${formatCount(X.columns, 'predictor')} and ${formatCount(X.rows, 'row')}`;
  return [
    `${plainText(response)} from ${size}`,
    ...(crossValidation ? [describeError(crossValidation)] : []),
    '',
    // Its warnings have gone to stderr.
    new Model({ ...model, warnings: [] }).summary(SHOWN_CLUSTERS),
  ].join('\n');
}

/** The model's own JSON, with fields beside it that `loadModel` passes over. */
function toJson({ response }: Dataset, { model, crossValidation }: Fitted): object {
  if (!crossValidation) return { ...model.toJSON(), response };
  const { scores, chosen, rule, converged, warnings } = crossValidation;
  return {
    ...model.toJSON(),
    response,
    crossValidation: { ...scores[chosen], rule, converged, warnings },
  };
}

export async function runFit(path: string, flags: FitFlags): Promise<void> {
  checkChoice('--penalty', flags.penalty ?? 'lasso', PENALTY_NAMES);
  const { validation, edges, matrix, positions, groups, coefficientWeights, fusionWeights } = flags;
  const inputs = [
    path,
    validation,
    edges,
    matrix,
    positions,
    groups,
    coefficientWeights,
    fusionWeights,
  ];
  await checkDestinations(inputs, [flags.model, flags.report]);
  const data = await readDataset(path, flags);
  await startBackend(flags);
  const fitted = await estimate(data, flags).catch((error) => {
    throw data.locate?.(error) ?? error;
  });

  reportOutcome(fitted.crossValidation ?? fitted.model);
  const json = toJson(data, fitted);
  if (flags.json) printJson(json);
  else print(describe(data, fitted));
  if (flags.model) await writeAtomically(flags.model, `${JSON.stringify(json)}\n`);
  if (flags.report) {
    const { modelReport } = await import('../../plot/report.js');
    const { file: name, response, X, y } = data;
    await writeAtomically(flags.report, await modelReport({ name, response, X, y, ...fitted }));
  }
}
