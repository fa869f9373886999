import { formatCount, formatNumber, plainText } from '../../core/display.js';
import { writeAtomically } from '../../io/files.js';
import { LOSSES } from '../../losses/index.js';
import { type CrossValidation, Model } from '../../regression/index.js';
import { checkDestinations } from '../destinations.js';
import { print, printJson, reportOutcome } from '../output.js';
import { startBackend } from '../solver.js';
import type { FitFlags } from './flags.js';
import { type Dataset, readDataset } from './dataset.js';
import { checkPenalty, estimate, type Fitted } from './estimate.js';

const SHOWN_CLUSTERS = 20;

function describeError({ scores, chosen, folds, model }: CrossValidation): string {
  const { mean, standardError } = scores[chosen];
  const measure = `mean ${LOSSES[model.options.loss].errorName}`;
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
  checkPenalty(flags);
  const { validation, edges, matrix, positions, groups, coefficientWeights, fusionWeights } = flags;
  const structureFiles = [edges, matrix, positions, groups, coefficientWeights, fusionWeights];
  await checkDestinations([path, validation, ...structureFiles], [flags.model, flags.report]);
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
