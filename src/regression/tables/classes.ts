// A column of labels as a response.
import type { Column } from '../../core/cells/column.js';
import { offerAsMark } from '../../core/cells/missing.js';
import { describeValue, FusefitError } from '../../core/errors.js';
import { invalidOption } from '../../core/options.js';
import type { Audit } from './audit.js';
import { kindOf } from './kinds.js';
import { countLabels, findLevels, levelFinder, listLabels } from './levels.js';
import { filledLabels } from './source.js';
import type { TableOptions } from './types.js';

export interface Labels {
  /** The label of each row, which is empty where it is missing. */
  labels: string[];
  /** In sort order. */
  levels: string[];
  areNumbers: boolean;
}

/** Numbers go by their values, however they are written, and sort as numbers. */
function numericLabels({ values }: Column): Labels {
  return {
    labels: Array.from(values, (value) => (Number.isFinite(value) ? String(value) : '')),
    levels: [...new Set(values.filter(Number.isFinite).sort())].map(String),
    areNumbers: true,
  };
}

/**
 * A column of numbers with a few non-numeric cells counts as numbers, with those cells as errors,
 * unless it is `categorical`.
 */
export function findLabels(audit: Audit, name: string, isCategorical = false): Labels {
  const column = audit.source.read(name);
  const kind = isCategorical ? column.kind : kindOf(audit.source, name, column);
  if (kind === 'number' || kind === 'empty') return numericLabels(column);
  const labels = filledLabels(audit.source, name);
  return { labels, levels: findLevels(name, labels, audit.warn), areNumbers: false };
}

/** The level that the option `positive` names. */
export function findPositive(
  name: string,
  levels: string[],
  positive: TableOptions['positive'],
): string {
  if (!['string', 'number', 'boolean'].includes(typeof positive)) {
    throw invalidOption('positive', 'a label of the response', positive);
  }
  const find = levelFinder(levels);
  const label = String(positive).trim();
  // TRUE and FALSE were read as 1 and 0.
  const place = Math.max(find(label), find(label.replace(/^true$/i, '1').replace(/^false$/i, '0')));
  if (place >= 0) return levels[place];
  throw new FusefitError(
    'INVALID_OPTION',
    `The positive label ${describeValue(positive)} is not in column "${name}", which has ${listLabels(levels)}.`,
  );
}

/** The first row of the rarest label, which is the likeliest typing error. */
export function rarestRow(labels: string[]): number {
  const counts = [...countLabels(labels)].sort((a, b) => a[1] - b[1]);
  return Math.max(labels.indexOf(counts[0]?.[0]), 0);
}

/** Each row's place among the classes: NaN where it is missing, and infinite where the audit was told of a fault. */
export function readClasses(audit: Audit, name: string, classes: readonly string[]): Float64Array {
  const column = audit.source.read(name);
  const [labels, find] = [audit.source.labels(name), levelFinder(classes)];
  const places = column.values.map((value, row) => {
    if (Number.isNaN(value)) return NaN;
    const place = Math.max(find(labels[row]), Number.isFinite(value) ? find(String(value)) : -1);
    return place < 0 ? Infinity : place;
  });
  const none = classes.length === 2 ? 'neither' : 'none';
  audit.refuse(
    name,
    (row) => places[row] === Infinity,
    (row) =>
      `${describeValue(labels[row])} is ${none} of the labels ${listLabels(classes)}. Correct it. ${offerAsMark(labels[row])}`,
  );
  audit.noteMissing(name, column);
  return places;
}
