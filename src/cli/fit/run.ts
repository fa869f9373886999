import { formatCount, formatNumber, plainText } from '../../core/display.js';
import { listNames } from '../../core/names.js';
import { writeAtomically } from '../../io/files.js';
import { writeTariff } from '../../io/tariff.js';
import { gridQueue } from '../../queue/grid/route.js';
import {
  type Accuracy,
  type CrossValidation,
  Model,
  type Stability,
} from '../../regression/index.js';
import { accuracyOf, listMeasures } from '../../regression/model/accuracy.js';
import {
  breakNamer,
  coefficientNames,
  describeStability,
} from '../../regression/stability/describe.js';
import type { Dataset } from '../../regression/tables/dataset.js';
import { observedFor } from '../../regression/tables/regress.js';
import { describeHeldOut, measureName } from '../../regression/tuning/describe.js';
import type { Queue } from '../../regression/types.js';
import { checkDestinations } from '../destinations.js';
import { print, printJson, reportOutcome } from '../output.js';
import { startBackend, withSubmitter } from '../solver.js';
import type { FitFlags } from './flags.js';
import { readInput } from './dataset.js';
import { checkPenalty, estimate, type Fitted } from './estimate.js';
import { fuseFiles } from './fuse.js';

const [SHOWN_CLUSTERS, SHOWN_SELECTIONS] = [20, 50];

const titleOf = ({ response, responses = [response] }: Dataset['response']): string =>
  listNames(responses);

function describeError(result: CrossValidation): string {
  const { scores, chosen } = result;
  const { mean, standardError } = scores[chosen];
  const measure = `mean ${measureName(result)}`;
  const method = describeHeldOut(result) ?? 'validation rows';
  const error = `${formatNumber(mean)} ± ${formatNumber(standardError, 2)}`;
  return `Cross-validated ${measure}: ${error} (${method}, ${formatCount(scores.length, 'grid point')})`;
}

function heldOutAccuracy({ model, heldOut }: Fitted): Accuracy {
  if (!heldOut) return {};
  const { auc, misclassification, concordance } = accuracyOf(model.options, heldOut);
  return { auc, misclassification, concordance };
}

function describe({ response, X }: Dataset, fitted: Fitted): string {
  const { model, crossValidation, stability } = fitted;
  const measures = Object.entries(listMeasures(heldOutAccuracy(fitted)));
  const size = `${formatCount(X.columns, 'predictor')} and ${formatCount(X.rows, 'row')}`;
  return [
    `${plainText(titleOf(response))} from ${size}`,
    ...(crossValidation ? [describeError(crossValidation)] : []),
    ...measures.map(([name, value]) => `Held-out ${name}: ${value.toFixed(3)}`),
    '',
    // The warnings were already printed to stderr.
    new Model({ ...model, warnings: [] }).summary(SHOWN_CLUSTERS),
    ...(stability ? ['', describeStability({ ...stability, warnings: [] }, SHOWN_SELECTIONS)] : []),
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
      ...heldOutAccuracy(fitted),
      rule,
      measure,
      converged,
      warnings,
    },
  };
}

function stabilityJson(result: Stability): object {
  const names = coefficientNames(result);
  return {
    ...result,
    selectedNames: result.selected.map((at) => names[at]),
    selectedBreakNames: result.selectedBreaks?.map(breakNamer(result)),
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
  const inputs = [path, validation, ...companions, ...structureFiles, ...fuseFiles(flags.fuse)];
  await checkDestinations(inputs, [flags.model, flags.tariff, flags.report]);
  const input = await readInput(path, flags, { penalty, loss: flags.loss });
  const { data } = input;
  await startBackend(flags);
  const fitted = await estimate(input, flags, queue);

  const { converged, warnings } = fitted.crossValidation ?? fitted.model;
  // The table's warnings come first in the list, and were already printed.
  reportOutcome({ converged, warnings: warnings.slice(data.warnings.length) });
  const { stability } = fitted;
  if (stability)
    reportOutcome({
      ...stability,
      warnings: stability.warnings.filter((own) => !warnings.includes(own)),
    });
  const json = toJson(fitted);
  if (flags.json) printJson({ ...json, stability: stability && stabilityJson(stability) });
  else print(describe(data, fitted));
  if (flags.model) await writeAtomically(flags.model, `${JSON.stringify(json)}\n`);
  if (flags.tariff) await writeTariff(flags.tariff, fitted.model);
  if (flags.report) {
    const { modelReport } = await import('../../plot/model-report.js');
    const { file: name, X, offset, weights } = data;
    const [response, y] = [titleOf(data.response), observedFor(fitted.model, data.y)];
    const columns = { weights: flags.weights, offset: flags.offset };
    const page = await modelReport({ name, response, X, y, offset, weights, columns, ...fitted });
    await writeAtomically(flags.report, page);
  }
}

export function runFit(path: string, flags: FitFlags): Promise<void> {
  return withSubmitter(flags, (submitter) =>
    fitTable(path, flags, submitter && gridQueue(submitter)),
  );
}
