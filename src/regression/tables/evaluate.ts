// A model's predictions beside what was observed.
import { formatCount, formatFields, printable } from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import { isList, type Matrix } from '../../core/matrix.js';
import { copyVector } from '../../core/vector.js';
import { accuracyOf, formatConfusion, listMeasures } from '../model/accuracy.js';
import { describeResponse } from '../model/describe.js';
import type { ModelFields } from '../model/fields.js';
import { countRows, knownRows } from '../model/observed.js';
import { countOutputs, outputNames, takeOutput } from '../model/outputs.js';
import { flatten, linearPredictors, meansAt } from '../model/predict.js';
import { Audit } from './audit.js';
import { openSource } from './open.js';
import { predictionsAt, predictorsFor, predictorsOfRows, withWarnings } from './predict.js';
import { findResponse, listColumns, readResponse, type ResponseColumns } from './response.js';
import { readWeights } from './row-options.js';
import { findName, type Source } from './source.js';
import type { EvaluateOptions, Evaluation } from './types.js';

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

interface Predicted {
  predictors: Float64Array;
  predictions: Float64Array;
  warnings: string[];
}

function compare(
  model: ModelFields,
  audit: Audit,
  columns: ResponseColumns,
  { predictors, predictions, warnings }: Predicted,
  weights?: Float64Array,
): Evaluation {
  const { classes, eventCodes, options } = model;
  const read = readResponse(audit, { ...columns, classes, eventCodes, loss: options.loss });
  // A placeholder for a response that is not yet known must not cost the predictions.
  const unreadable = read.observed.filter((value) => Math.abs(value) === Infinity).length;
  const names = listColumns(columns);
  if (unreadable > 0) {
    const subject = `${names.length > 1 ? 'One of the columns' : 'Column'} "${names.join('", "')}"`;
    const count = formatCount(unreadable, 'row');
    audit.warn(`${subject} is unlike the model's response in ${count}, which went unscored.`);
  }
  audit.warnOfFills();
  const observed = read.observed.map((value) => (Number.isFinite(value) ? value : NaN));
  const rows = { ...read, observed, predictions, ...(weights && { weights }) };
  const known = knownRows({ ...rows, predictors });
  const evaluation = {
    ...rows,
    scored: countRows(known),
    ...accuracyOf(options, known),
    warnings: [...warnings, ...audit.warnings],
  };
  const response = model.baseline ? describeResponse(model) : model.response && names.join(', ');
  return printable(evaluation, (shown) => {
    const fields = formatFields({ response, 'rows scored': shown.scored, ...listMeasures(shown) });
    return withWarnings([fields, ...formatConfusion(shown)].join('\n\n'), shown.warnings);
  });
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
  const { warnings } = audit;
  const predicted = {
    predictors,
    predictions: predictionsAt(model, predictors, warnings),
    warnings,
  };
  const columns = findResponse(source, model.survivalColumns ?? model.responses ?? model.response);
  return compare(model, new Audit(source, true), columns, predicted, weights);
}

/** y as a table, and the names of its columns as the option `response` would give them. */
function tabulateResponse(model: ModelFields, y: unknown): [table: object, response: unknown] {
  if (model.baseline) {
    const isRecord = typeof y === 'object' && y !== null && 'time' in y;
    if (!isRecord)
      throw invalidInput('Under the cox loss, y must be { time, event, start?, strata? }.');
    const given = Object.entries(y).filter(([, values]) => values !== undefined);
    const table = Object.fromEntries(given.map(([role, values]) => [role, flatten(values)]));
    return [table, Object.fromEntries(given.map(([role]) => [role, role]))];
  }
  const [flat, names] = [flatten(y), model.classes ? undefined : outputNames(model)];
  if (!names || !isList(flat)) return [{ y: flat }, 'y'];
  const values = copyVector('y', flat, { allowMissing: true });
  const columns = names.map((name, at) => [name, takeOutput(values, at, names.length)]);
  return [Object.fromEntries(columns), names];
}

export function evaluateMatrix(
  model: ModelFields,
  X: Matrix,
  y: unknown,
  options: EvaluateOptions = {},
): Evaluation {
  const predictors = linearPredictors(model, X, options.offset);
  const [table, response] = tabulateResponse(model, y);
  const source = openSource(table, { missing: [], dateOrder: 'none' }, 'y');
  const rows = predictors.length / countOutputs(model);
  if (source.rows !== rows)
    throw invalidInput(
      `y has ${formatCount(source.rows, 'row')}, but needs ${rows} to match the rows of X.`,
    );
  const audit = new Audit(source, true);
  const predicted = { predictors, predictions: meansAt(model, predictors), warnings: [] };
  return compare(
    model,
    audit,
    findResponse(source, response),
    predicted,
    readWeights(audit, options.weights),
  );
}
