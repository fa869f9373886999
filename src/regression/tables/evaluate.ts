// A model scored on a table that holds its response.
import { formatCount } from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { evaluationOf } from '../model/evaluate.js';
import type { Evaluation } from '../model/evaluation.js';
import type { ModelFields } from '../model/fields.js';
import type { Observed } from '../model/observed.js';
import { Audit } from './audit.js';
import { predictionsAt, predictorsFor, predictorsOfRows } from './predict.js';
import { findResponse, listColumns, readResponse } from './response.js';
import { readWeights } from './row-options.js';
import { findName, type Source } from './source.js';
import type { EvaluateOptions } from './types.js';

/** The columns of the response that a model was fitted to, if that was a table. */
export function responseNames(model: ModelFields): string[] {
  const { response } = model;
  return response === undefined ? [] : listColumns({ ...model, response });
}

function absentResponse(model: ModelFields, source: Source): string | undefined {
  const predictors = predictorsFor(model, source);
  // A predictor may differ from it in case alone or, without a header, have its name by chance.
  const isThere = (wanted: string): boolean =>
    source.index.has(wanted) &&
    source.index.names.length > predictors.length &&
    predictors.every(({ name }) => name !== findName(source, wanted));
  return responseNames(model).find((name) => !isThere(name));
}

export const holdsResponse = (model: ModelFields, source: Source): boolean =>
  model.response !== undefined && absentResponse(model, source) === undefined;

/**
 * A placeholder for an unknown response must not prevent the predictions, so its row is only left
 * unscored.
 */
function readKnownResponse(model: ModelFields, audit: Audit): Observed {
  const { survivalColumns, responses, response, classes, eventCodes, options } = model;
  const columns = findResponse(audit.source, survivalColumns ?? responses ?? response);
  const read = readResponse(audit, { ...columns, classes, eventCodes, loss: options.loss });
  const unreadable = read.observed.filter((value) => Math.abs(value) === Infinity).length;
  if (unreadable > 0) {
    const names = listColumns(columns);
    const subject = `${names.length > 1 ? 'One of the columns' : 'Column'} "${names.join('", "')}"`;
    const count = formatCount(unreadable, 'row');
    audit.warn(`${subject} is unlike the model's response in ${count}, which went unscored.`);
  }
  audit.warnOfFills();
  return {
    ...read,
    observed: read.observed.map((value) => (Number.isFinite(value) ? value : NaN)),
  };
}

export function evaluateRows(
  model: ModelFields,
  source: Source,
  options: EvaluateOptions = {},
): Evaluation {
  if (!holdsResponse(model, source)) {
    throw invalidInput(
      model.response === undefined
        ? 'The model was fitted to a matrix, and has no response to look for. Use evaluate(X, y), or predict.'
        : `${source.file} has no column "${absentResponse(model, source)}" to compare the predictions with. Add it, or use predict.`,
    );
  }
  const audit = new Audit(source, true);
  const weights = readWeights(audit, options.weights);
  const predictors = predictorsOfRows(model, audit, options.offset);
  const predictions = predictionsAt(model, predictors, audit.warnings);
  const own = new Audit(source, true);
  const rows = {
    ...readKnownResponse(model, own),
    predictions,
    predictors,
    ...(weights && { weights }),
  };
  return evaluationOf(model, rows, [...audit.warnings, ...own.warnings]);
}
