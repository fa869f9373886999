import { formatCount, formatNumber, plainText } from '../../core/display.js';
import { writeAtomically } from '../../io/files.js';
import { LOSSES } from '../../losses/index.js';
import { gridQueue } from '../../queue/grid/route.js';
import { type CrossValidation, Model } from '../../regression/index.js';
import { accuracyOf } from '../../regression/model/accuracy.js';
import type { Dataset } from '../../regression/tables/dataset.js';
import { describeHeldOut, measureName } from '../../regression/tuning/describe.js';
import type { Queue } from '../../regression/types.js';
import { checkDestinations } from '../destinations.js';
import { print, printJson, reportOutcome } from '../output.js';
import { startBackend, withSubmitter } from '../solver.js';
import type { FitFlags } from './flags.js';
import { readInput } from './dataset.js';
import { checkPenalty, estimate, type Fitted } from './estimate.js';

const SHOWN_CLUSTERS = 20;

function describeError(result: CrossValidation): string {
  const { scores, chosen } = result;
  const { mean, standardError } = scores[chosen];
  const measure = `mean ${measureName(result)}`;
  const method = describeHeldOut(result) ?? 'validation rows';
  const error = `${formatNumber(mean)} ± ${formatNumber(standardError, 2)}`;
  return `Cross-validated ${measure}: ${error} (${method}, ${formatCount(scores.length, 'grid point')})`;
}

function heldOutAuc({ model, heldOut }: Fitted): number | undefined {
  return heldOut && accuracyOf(heldOut, LOSSES[model.options.loss].hasClasses).auc;
}

function describe({ response, X }: Dataset, fitted: Fitted): string {
  const { model, crossValidation } = fitted;
  const auc = heldOutAuc(fitted);
  const size = `${formatCount(X.columns, 'predictor')} and ${formatCount(X.rows, 'row')}`;
  return [
    `${plainText(response.name)} from ${size}`,
    ...(crossValidation ? [describeError(crossValidation)] : []),
    ...(auc === undefined ? [] : [`Held-out AUC: ${auc.toFixed(3)}`]),
    '',
    // Its warnings have gone to stderr.
    new Model({ ...model, warnings: [] }).summary(SHOWN_CLUSTERS),
  ].join('\n');
}

/** The model's own JSON, with fields beside it that `loadModel` passes over. */
function toJson(fitted: Fitted): object {
  const { model, crossValidation } = fitted;
  if (!crossValidation) return model.toJSON();
  const { scores, chosen, rule, measure, converged, warnings } = crossValidation;
  return {
    ...model.toJSON(),
    crossValidation: {
      ...scores[chosen],
      auc: heldOutAuc(fitted),
      rule,
      measure,
      converged,
      warnings,
    },
  };
}

async function fitTable(path: string, flags: FitFlags, queue?: Queue): Promise<void> {
  const penalty = checkPenalty(flags);
  const { validation, edges, matrix, positions, groups, coefficientWeights, fusionWeights } = flags;
  const structureFiles = [edges, matrix, positions, groups, coefficientWeights, fusionWeights];
  const companions = [
    flags.pheno,
    flags.covar,
    flags.rows,
    flags.validationRows,
    flags.columnNames,
  ];
  const inputs = [path, validation, ...companions, ...structureFiles];
  await checkDestinations(inputs, [flags.model, flags.report]);
  const input = await readInput(path, flags, { penalty, loss: flags.loss });
  const { data } = input;
  await startBackend(flags);
  const fitted = await estimate(input, flags, queue);

  const { converged, warnings } = fitted.crossValidation ?? fitted.model;
  // The table's own come first, and have been printed.
  reportOutcome({ converged, warnings: warnings.slice(data.warnings.length) });
  const json = toJson(fitted);
  if (flags.json) printJson(json);
  else print(describe(data, fitted));
  if (flags.model) await writeAtomically(flags.model, `${JSON.stringify(json)}\n`);
  if (flags.report) {
    const { modelReport } = await import('../../plot/report.js');
    const { file: name, response, X, y, offset } = data;
    const page = await modelReport({ name, response: response.name, X, y, offset, ...fitted });
    await writeAtomically(flags.report, page);
  }
}

export function runFit(path: string, flags: FitFlags): Promise<void> {
  return withSubmitter(flags, (submitter) =>
    fitTable(path, flags, submitter && gridQueue(submitter)),
  );
}
