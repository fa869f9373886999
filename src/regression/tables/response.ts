// What is to be predicted from a table: a column of numbers or labels, several of numbers, or times to an event.
import { offerAsMark } from '../../core/cells/missing.js';
import { formatCount } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import { listNames } from '../../core/names.js';
import { invalidOption } from '../../core/options.js';
import { LOSSES, type LossName } from '../../losses/index.js';
import type { Classes, ModelFields } from '../model/fields.js';
import { countRows, type Observed } from '../model/observed.js';
import type { ResponseInput } from '../types.js';
import type { Audit } from './audit.js';
import { findLabels, findPositive, type Labels, rarestRow, readClasses } from './classes.js';
import { kindOf } from './kinds.js';
import { countLabels, listLabels } from './levels.js';
import { findNames } from './predictors.js';
import { findName, type Source } from './source.js';
import { chooseEventCodes, findSurvivalColumns, readSurvival } from './survival.js';
import type { TableOptions } from './types.js';

/**
 * The response's columns, in the fields that a model uses. `response` is a survival response's
 * time, or the first of several.
 */
export type ResponseColumns = Pick<ModelFields, 'responses' | 'survivalColumns'> & {
  response: string;
};

export type Response = ResponseColumns &
  Pick<ModelFields, 'classes' | 'hasNumericClasses' | 'eventCodes'> & { loss: LossName };

type Options = Pick<TableOptions, 'positive' | 'categorical'> & {
  loss?: LossName;
  weights?: unknown;
};

/**
 * A class with fewer rows than this is probably a typing error, and cannot be cross-validated well.
 */
const FEWEST_IN_CLASS = 3;

const badOption = (message: string): FusefitError => new FusefitError('INVALID_OPTION', message);

export function listColumns({ response, responses, survivalColumns }: ResponseColumns): string[] {
  return responses ?? (survivalColumns ? Object.values(survivalColumns) : [response]);
}

/** The option `response`, with each name as the table has it. */
export function findResponse(source: Source, given: unknown): ResponseColumns {
  if (given === undefined) {
    throw badOption(
      `Name the column to predict with response. ${source.file} has ${listNames(source.index.names)}.`,
    );
  }
  if (typeof given !== 'object' || given === null)
    return { response: findName(source, given as string) };
  if (!Array.isArray(given)) {
    const survivalColumns = findSurvivalColumns(source, given);
    return { response: survivalColumns.time, survivalColumns };
  }
  const responses = given.map((name) => findName(source, name));
  if (responses.length === 0 || new Set(responses).size < responses.length)
    throw invalidOption('response', 'a list of different columns', responses.join(', '));
  return { response: responses[0], ...(responses.length > 1 && { responses }) };
}

function refuseLabels(
  audit: Audit,
  name: string,
  { labels, levels }: Labels,
  need: string,
): undefined {
  const row = rarestRow(labels);
  const offer = levels.length === 3 ? ` ${offerAsMark(labels[row])}` : '';
  const problem = `${need}, but this has ${formatCount(levels.length, 'label')}: ${listLabels(levels)}.`;
  const remedy = levels.length > 2 ? ' To predict them all, use the multinomial loss.' : '';
  audit.refuse(
    name,
    (other) => other === row,
    () => problem + remedy + offer,
  );
}

function twoClasses(
  name: string,
  { levels, areNumbers }: Labels,
  { loss, positive }: Options,
): Response {
  const one = positive === undefined ? levels[1] : findPositive(name, levels, positive);
  const classes: Classes = [levels[one === levels[0] ? 1 : 0], one];
  const isPlain = classes[0] === '0' && classes[1] === '1';
  return {
    response: name,
    classes: isPlain ? undefined : classes,
    ...(areNumbers && !isPlain && { hasNumericClasses: true }),
    loss: loss ?? 'logistic',
  };
}

function manyClasses(audit: Audit, name: string, { labels, levels, areNumbers }: Labels): Response {
  const counts = countLabels(labels);
  const rare = levels.filter((level) => counts.get(level)! < FEWEST_IN_CLASS);
  if (rare.length > 0 && labels.length >= 2 * FEWEST_IN_CLASS * levels.length) {
    audit.warn(
      `Column "${name}" has under ${FEWEST_IN_CLASS} rows of ${listLabels(rare)}. Correct any typing error, since each label is a class. ${offerAsMark(rare[0])}`,
    );
  }
  const classes = levels as Classes;
  return {
    response: name,
    classes,
    ...(areNumbers && { hasNumericClasses: true }),
    loss: 'multinomial',
  };
}

/** Text holds classes, and so do numbers that are `categorical`, have a `positive` or go with a loss of classes. */
function chooseSingle(audit: Audit, name: string, options: Options): Response | undefined {
  const { loss, positive } = options;
  const { source } = audit;
  const column = source.read(name);
  const kind = kindOf(source, name, column);
  const isCategorical = findNames(source, options, 'categorical').has(name);
  const isLabelled =
    kind === 'category' || kind === 'names' || isCategorical || positive !== undefined;
  const plain = { response: name, loss: loss ?? 'squared' };
  if (kind === 'empty' || (!isLabelled && !LOSSES[plain.loss].hasClasses)) return plain;
  const found = findLabels(audit, name, isCategorical);
  const count = found.levels.length;
  if (loss === 'multinomial') {
    if (positive !== undefined)
      throw badOption('positive does not apply to the multinomial loss. Leave it out.');
    return count > 1
      ? manyClasses(audit, name, found)
      : refuseLabels(audit, name, found, 'a response needs two labels or more');
  }
  const areShares = found.areNumbers && found.levels.every((level) => +level >= 0 && +level <= 1);
  // Shares come with their trials. Without those, any two values are labels.
  if (!isLabelled && (count !== 2 || (areShares && options.weights !== undefined))) return plain;
  if (!isLabelled && areShares && found.levels.some((level) => !Number.isInteger(+level))) {
    audit.warn(
      `Column "${name}" has only ${listLabels(found.levels)}, which were taken for two labels. If they are shares, give their trials as weights.`,
    );
  }
  if (count === 2) return twoClasses(name, found, options);
  const seldomRepeat = kind === 'names' || (isCategorical && count > Math.max(source.rows / 2, 5));
  if (count > 2 && loss === undefined && positive === undefined) {
    return seldomRepeat
      ? refuseLabels(audit, name, found, 'a response needs numbers, or labels that repeat')
      : manyClasses(audit, name, found);
  }
  const subject = loss ? `the ${loss} loss` : positive === undefined ? 'a response' : 'positive';
  return refuseLabels(
    audit,
    name,
    found,
    `${subject} needs ${subject === 'positive' ? '' : 'numbers or '}two labels`,
  );
}

/** Decides how the response is read, and the loss unless it is given. There is none if the audit was told of a fault. */
export function chooseResponse(
  audit: Audit,
  columns: ResponseColumns,
  options: Options,
): Response | undefined {
  const { responses, survivalColumns } = columns;
  const { loss = survivalColumns ? 'cox' : 'squared', positive } = options;
  if (survivalColumns) {
    if (loss !== 'cox')
      throw badOption(`Times and events need the cox loss, and not ${loss}. Leave out the loss.`);
    const eventCodes = chooseEventCodes(audit, survivalColumns.event, positive);
    return eventCodes && { ...columns, eventCodes, loss };
  }
  if (loss === 'cox') {
    throw badOption(
      'The cox loss needs a column of times and one of events. Name them with response: { time, event }.',
    );
  }
  if (!responses) return chooseSingle(audit, columns.response, options);
  const categorical = findNames(audit.source, options, 'categorical');
  if (
    loss === 'squared' &&
    positive === undefined &&
    !responses.some((name) => categorical.has(name))
  )
    return { ...columns, loss };
  throw badOption(
    'Several responses must be numbers, under the squared loss. Fit them one at a time.',
  );
}

/** Why the loss cannot take a value, if it cannot. */
function objection(loss: LossName, value: number): string | undefined {
  try {
    if (Number.isFinite(value)) LOSSES[loss].checkResponse?.(Float64Array.of(value), 'y');
    return undefined;
  } catch (error) {
    return (error as FusefitError).message.replace('y[0]', 'the value');
  }
}

function readNumbers(audit: Audit, name: string, loss: LossName): Float64Array {
  const { values } = audit.read(name);
  const refused = new Map<number, string | undefined>();
  if (LOSSES[loss].checkResponse) {
    for (const value of new Set(values)) refused.set(value, objection(loss, value));
  }
  audit.refuse(
    name,
    (row) => refused.get(values[row]) !== undefined,
    (row) => `${refused.get(values[row])} ${offerAsMark(values[row])}`,
  );
  return values.map((value) => (refused.get(value) ? Infinity : value));
}

/** `observed` is NaN where it is missing, and infinite where the audit was told of a fault. */
export function readResponse(audit: Audit, chosen: Response): Observed {
  const { response, responses, survivalColumns, eventCodes, classes, loss } = chosen;
  if (survivalColumns)
    return readSurvival(audit, survivalColumns, eventCodes ?? { event: '1', censored: ['0'] });
  if (classes) return { observed: readClasses(audit, response, classes), classes };
  if (!responses) return { observed: readNumbers(audit, response, loss) };
  const columns = responses.map((name) => readNumbers(audit, name, loss));
  const observed = new Float64Array(audit.source.rows * columns.length).map(
    (_, at) => columns[at % columns.length][Math.floor(at / columns.length)],
  );
  return { observed, responses };
}

/** As the functions on matrices take it. */
export function matrixResponse({ loss, hasNumericClasses }: Response, y: Observed): ResponseInput {
  const { observed, classes = [], responses, event, start, strata } = y;
  if (event) return { time: observed, event, start, strata };
  if (responses) return { data: observed, rows: countRows(y), columns: responses.length };
  if (loss !== 'multinomial') return observed;
  return hasNumericClasses
    ? observed.map((place) => Number(classes[place]))
    : Array.from(observed, (place) => classes[place]);
}
