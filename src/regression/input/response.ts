// Reads y in any of its forms, as the columns that a loss takes.
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { copyRow, isList, readMatrix } from '../../core/matrix.js';
import { listNames } from '../../core/names.js';
import { checkOptionNames } from '../../core/options.js';
import { copyVector, isTensor, readVector, repeated } from '../../core/vector.js';
import { packSurvival } from '../../losses/cox/risk-sets.js';
import { LOSSES, type LossName } from '../../losses/index.js';
import type { Extent } from '../../structures/index.js';
import type { Label } from '../model/fields.js';

/** The most linear predictors (rows × classes). Each of a solver's vectors then takes 270 MB. */
const MOST_PREDICTORS = 2 ** 25;

export interface Response {
  /** Column after column. A class or a stratum is given by its place among the labels. */
  y: Float64Array;
  outputs: number;
  /** Both are in ascending order. */
  classes?: Label[];
  strata?: Label[];
}

const isText = (given: unknown): given is string[] =>
  Array.isArray(given) && given.some((label) => typeof label === 'string');

const isRecord = (given: unknown): given is Record<string, unknown> =>
  typeof given === 'object' && given !== null && !(Symbol.iterator in given) && !isTensor(given);

const isSurvival = (given: unknown): boolean =>
  isRecord(given) && ('time' in given || 'event' in given);

/** A tensor of one row or column is a vector. */
function isMatrix(given: unknown): boolean {
  if (isTensor(given)) return given.rank === 2 && !given.shape.includes(1);
  return Array.isArray(given) ? isList(given[0]) : isRecord(given) && 'data' in given;
}

/** The loss for a y, if none is named. Numbers in quotes are more likely a mistake than classes. */
export function usualLoss(y: unknown): LossName {
  if (isSurvival(y)) return 'cox';
  const isWord = (label: unknown): boolean => typeof label === 'string' && Number.isNaN(+label);
  if (!isText(y) || !y.every((label) => typeof label === 'string') || !y.some(isWord))
    return 'squared';
  return new Set(y).size > 2 ? 'multinomial' : 'logistic';
}

/** A matrix with a row for each of X's, column after column. */
async function readColumns(name: string, given: unknown, length: Extent): Promise<Float64Array> {
  const view = await readMatrix(name, given);
  const { rows, columns } = view;
  if (rows !== length.count || columns === 0) {
    throw invalidInput(
      `${name} is ${rows} × ${columns}, but needs ${length.count} rows to match ${length.of}, and at least one column.`,
    );
  }
  const [values, own] = [new Float64Array(rows * columns), new Float64Array(columns)];
  for (let row = 0; row < rows; row++) {
    copyRow(view, row, own);
    for (let column = 0; column < columns; column++) values[column * rows + row] = own[column];
  }
  return values;
}

/** A tensor as an array, and anything else as it is. */
const awaitVector = async (name: string, given: unknown): Promise<unknown> =>
  isTensor(given) ? readVector(name, given) : given;

export function copyLabels(name: string, given: unknown, length: Extent): Label[] {
  // Text is checked for its length as a vector of zeros.
  const vector = isText(given) ? Array.from(given, () => 0) : given;
  const numbers = copyVector(name, vector, { length, allowBooleans: true });
  if (!isText(given)) return Array.from(numbers, (label) => label + 0);
  const stray = given.findIndex((label) => typeof label !== 'string');
  if (stray < 0) return given;
  throw invalidInput(
    `${name}[${stray}] is ${describeValue(given[stray])}, but other labels are text. Give every row a label of the same kind.`,
  );
}

const distinct = (labels: Label[]): Label[] =>
  [...new Set(labels)].sort((a, b) => (a < b ? -1 : 1));

export function placesAmong(name: string, labels: Label[], classes: Label[]): Float64Array {
  const places = new Map(classes.map((label, place) => [String(label), place]));
  return Float64Array.from(labels, (label, row) => {
    const place = places.get(String(label));
    if (place !== undefined) return place;
    throw invalidInput(
      `${name}[${row}] is ${describeValue(label)}, but the model's classes are ${listNames(classes.map(String))}. Leave that row out.`,
    );
  });
}

export function survivalFields(name: string, given: unknown): [string, unknown][] {
  if (!isSurvival(given)) {
    throw invalidInput(
      `The cox loss needs ${name} as { time, event }, with start and strata if there are any, but it is ${describeValue(given)}.`,
    );
  }
  const names = ['time', 'event', 'start', 'strata'];
  checkOptionNames(name, given, names);
  return names.map((field) => [field, (given as Record<string, unknown>)[field]]);
}

/** From the `survivalFields`, with no tensor among them. */
export function copySurvival(
  name: string,
  fields: [string, unknown][],
  length: Extent,
): { time: Float64Array; event: Float64Array; start?: Float64Array; strata?: Label[] } {
  const { time, event, start, strata } = Object.fromEntries(fields);
  const times = { length, nonNegative: true };
  return {
    time: copyVector(`${name}.time`, time, times),
    event: copyVector(`${name}.event`, event, { length, allowBooleans: true }),
    ...(start !== undefined && { start: copyVector(`${name}.start`, start, times) }),
    ...(strata !== undefined && { strata: copyLabels(`${name}.strata`, strata, length) }),
  };
}

async function readSurvival(name: string, given: unknown, length: Extent): Promise<Response> {
  const fields = survivalFields(name, given);
  for (const field of fields) field[1] = await awaitVector(`${name}.${field[0]}`, field[1]);
  const { strata: labels, ...columns } = copySurvival(name, fields, length);
  const strata = labels && distinct(labels);
  const stratum = strata && placesAmong(name, labels, strata);
  return { y: packSurvival({ ...columns, stratum }), outputs: 1, strata };
}

async function readClasses(
  name: string,
  given: unknown,
  loss: LossName,
  length: Extent,
  known?: Label[],
): Promise<Response> {
  const labels = copyLabels(name, await awaitVector(name, given), length);
  const classes = known ?? distinct(labels);
  const y = placesAmong(name, labels, classes);
  const { length: count } = classes;
  if (count < 2) {
    throw invalidInput(
      `Every label in ${name} is ${describeValue(classes[0])}. The ${loss} loss needs two classes at least.`,
    );
  }
  if (loss === 'logistic') {
    if (count === 2) return { y, outputs: 1, classes };
    throw invalidInput(
      `${name} has ${count} labels, but the logistic loss takes two. Use the multinomial loss.`,
    );
  }
  const areAmounts = classes.some((label) => typeof label === 'number' && label % 1 !== 0);
  if (!known && areAmounts && count > y.length / 2) {
    throw invalidInput(
      `${name} has ${count} different values in ${y.length} rows, but the multinomial loss needs classes. Use the squared loss for amounts.`,
    );
  }
  if (count * y.length <= MOST_PREDICTORS) return { y, outputs: count, classes };
  throw new FusefitError(
    'TOO_LARGE',
    `${name} has ${count} classes in ${y.length} rows, and the limit of their product is ${MOST_PREDICTORS}. Merge the rare classes, or use fewer rows.`,
  );
}

async function readForm(
  name: string,
  given: unknown,
  loss: LossName,
  length: Extent,
  classes?: Label[],
): Promise<Response> {
  if (loss === 'cox') return readSurvival(name, given, length);
  if (isSurvival(given))
    throw invalidInput(`${name} has times and events, which need the cox loss, not ${loss}.`);
  if (isMatrix(given)) {
    const y = await readColumns(name, given, length);
    const outputs = y.length / length.count;
    if (loss === 'squared') return { y, outputs };
    if (outputs === 1) return readForm(name, y, loss, length, classes);
    const remedy = LOSSES[loss].hasClasses ? 'Give each row one label.' : 'Fit each by itself.';
    throw invalidInput(
      `${name} has ${outputs} columns, but only the squared loss takes several responses. ${remedy}`,
    );
  }
  if (loss === 'multinomial' || classes || (loss === 'logistic' && usualLoss(given) !== 'squared'))
    return readClasses(name, given, loss, length, classes);
  return { y: await readVector(name, given, { length, allowBooleans: true }), outputs: 1 };
}

/** Whether y is in the form that its loss takes, and within its range. A worker of the queue asks this too. */
export function checkResponse(
  name: string,
  { y, outputs }: Response,
  loss: LossName,
  rows: number,
): void {
  const isClass = (place: number): boolean =>
    Number.isInteger(place) && place >= 0 && place < outputs;
  const fitsOutputs =
    loss === 'multinomial' ? outputs > 1 && y.every(isClass) : loss === 'squared' || outputs === 1;
  const columns = loss === 'cox' ? 4 : loss === 'squared' ? outputs : 1;
  if (!fitsOutputs || y.length !== rows * columns)
    throw invalidInput(
      `${name} is not that of the ${loss} loss on ${rows} rows and ${outputs} outputs.`,
    );
  LOSSES[loss].checkResponse?.(y, name);
}

/** Validation rows must be of the training rows' `classes`. */
export async function readResponse(
  name: string,
  given: unknown,
  loss: LossName,
  length: Extent,
  classes?: Label[],
): Promise<Response> {
  const response = await readForm(name, given, loss, length, classes);
  checkResponse(name, response, loss, length.count);
  return response;
}

/** Output after output. Several outputs take a matrix, or that row after row; responses also take one value a row. */
export async function readOffset(
  name: string,
  given: unknown,
  { outputs, classes }: Response,
  length: Extent,
): Promise<Float64Array> {
  if (outputs === 1) return readVector(name, given, { length });
  const rows = length.count;
  const flat = isMatrix(given) ? undefined : await readVector(name, given);
  if (flat?.length === rows && !classes) return repeated(flat, outputs);
  const matrix = flat?.length === rows * outputs ? { data: flat, rows, columns: outputs } : given;
  const offset = isMatrix(matrix) ? await readColumns(name, matrix, length) : undefined;
  if (offset?.length === rows * outputs) return offset;
  throw invalidInput(
    `${name} must be a matrix of ${rows} rows and ${outputs} columns, one for each ${classes ? 'class. What is added to all classes alike changes nothing' : 'response, or have one value a row'}.`,
  );
}
