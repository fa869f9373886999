// The column to predict: numbers, or two labels of which one is 1.
import type { Column } from '../../core/cells/column.js';
import { offerAsMark } from '../../core/cells/missing.js';
import { describeValue, FusefitError } from '../../core/errors.js';
import { invalidOption } from '../../core/options.js';
import { LOSSES, type LossName } from '../../losses/index.js';
import type { Audit } from './audit.js';
import { kindOf } from './kinds.js';
import { countLabels, findLevels, levelFinder, listLabels } from './levels.js';
import { filledLabels } from './source.js';
import type { TableOptions } from './types.js';

export type Classes = [zero: string, one: string];

export interface Response {
  name: string;
  classes?: Classes;
  loss: LossName;
}

/** Numbers go by their values, however they are written, and sort as numbers. */
function numericLevels({ values }: Column): string[] {
  return [...new Set(values.filter(Number.isFinite).sort())].map(String);
}

function orderClasses(name: string, levels: string[], positive: TableOptions['positive']): Classes {
  const [first, second] = levels;
  if (positive === undefined) return [first, second];
  if (!['string', 'number', 'boolean'].includes(typeof positive)) {
    throw invalidOption('positive', 'a label of the response', positive);
  }
  const find = levelFinder(levels);
  const label = String(positive).trim();
  // TRUE and FALSE were read as 1 and 0.
  const place = Math.max(find(label), find(label.replace(/^true$/i, '1').replace(/^false$/i, '0')));
  if (place >= 0) return place === 0 ? [second, first] : [first, second];
  throw new FusefitError(
    'INVALID_OPTION',
    `The positive label ${describeValue(positive)} is not in column "${name}", which has ${listLabels(levels)}.`,
  );
}

/** The likeliest slip. */
function rarestRow(labels: string[]): number {
  const counts = [...countLabels(labels)].sort((a, b) => a[1] - b[1]);
  return Math.max(labels.indexOf(counts[0]?.[0]), 0);
}

/** Decides whether a response has classes. With them, the loss is logistic unless it is given. */
export function chooseResponse(
  audit: Audit,
  name: string,
  { loss, positive }: Pick<TableOptions, 'positive'> & { loss?: LossName },
): Response | undefined {
  const column = audit.source.read(name);
  const isText = ['category', 'names'].includes(kindOf(audit.source, name, column));
  const plain = { name, loss: loss ?? 'squared' };
  if (!isText && positive === undefined && !LOSSES[plain.loss].hasClasses) return plain;
  const labels = isText ? filledLabels(audit.source, name) : undefined;
  const levels = labels ? findLevels(name, labels, audit.warn) : numericLevels(column);
  if (levels.length === 2) {
    const classes = orderClasses(name, levels, positive);
    const isPlain = classes[0] === '0' && classes[1] === '1';
    return { name, classes: isPlain ? undefined : classes, loss: loss ?? 'logistic' };
  }
  if (!isText && positive === undefined) return plain;
  const row = rarestRow(labels ?? Array.from(column.values, String));
  const offer = levels.length === 3 ? ` ${offerAsMark(labels?.[row] ?? column.values[row])}` : '';
  audit.refuse(
    name,
    (other) => other === row,
    () =>
      `a response needs numbers or two labels, but this has ${levels.length}: ${listLabels(levels)}. Recode them as two classes.${offer}`,
  );
  return undefined;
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

/** The response as numbers: NaN where it is missing, and infinite where the audit was told of a fault. */
export function readResponse(audit: Audit, { name, classes, loss }: Response): Float64Array {
  if (!classes) {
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
  const column = audit.source.read(name);
  const [labels, find] = [audit.source.labels(name), levelFinder(classes)];
  const y = column.values.map((value, row) => {
    if (Number.isNaN(value)) return NaN;
    const place = Math.max(find(labels[row]), Number.isFinite(value) ? find(String(value)) : -1);
    return place < 0 ? Infinity : place;
  });
  audit.refuse(
    name,
    (row) => y[row] === Infinity,
    (row) =>
      `${describeValue(labels[row])} is neither of the labels ${listLabels(classes)}. Correct it. ${offerAsMark(labels[row])}`,
  );
  audit.noteMissing(name, column);
  return y;
}
