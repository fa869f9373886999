// Chooses the columns to predict from, and how each is read.
import { looksNumeric } from '../../core/cells/amounts.js';
import type { Column } from '../../core/cells/column.js';
import { offerAsMark } from '../../core/cells/missing.js';
import { describeValue, invalidInput } from '../../core/errors.js';
import { listNames } from '../../core/names.js';
import { invalidOption } from '../../core/options.js';
import type { Merging } from '../model/fields.js';
import type { Audit } from './audit.js';
import type { Predictor } from './features.js';
import { notWithFuse } from './fuse/options.js';
import { isIdentifier, kindOf } from './kinds.js';
import { filledLabels, findName, type Source } from './source.js';
import type { TableOptions } from './types.js';

type ListOption = 'predictors' | 'exclude' | 'categorical' | 'covariates';
type ColumnLists = Pick<TableOptions, ListOption>;

export function findNames(source: Source, options: ColumnLists, option: ListOption): Set<string> {
  const { [option]: names = [] } = options;
  if (!Array.isArray(names)) throw invalidOption(option, 'an array of column names', names);
  return new Set(names.map((name) => findName(source, name)));
}

/**
 * If one word or sign keeps a column from being numeric, the advice to declare it a missing-value
 * mark.
 */
function offerFor(source: Source, name: string, { values }: Column): string {
  const labels = [...new Set(filledLabels(source, name))];
  const words = values.some(Number.isFinite)
    ? labels.filter((label) => label && !looksNumeric(label))
    : [];
  return words.length === 1 ? ` ${offerAsMark(words[0])}` : '';
}

/** A category's levels are still to be found, from the rows that are kept. */
function inspect(audit: Audit, name: string, isCategorical: boolean): Predictor | undefined {
  const { source } = audit;
  const isKnown = source.isSmall?.(name) || source.sparse?.places.has(name);
  if (isKnown && !isCategorical) return { name, kind: 'number' };
  const column = source.read(name);
  const found = kindOf(source, name, column);
  const kind = isCategorical && found !== 'empty' ? 'category' : found;
  switch (kind) {
    case 'empty':
      audit.warn(`Column "${name}" is empty, and was left out.`);
      return undefined;
    case 'names': {
      const sample = describeValue(source.labels(name)[column.faults[0].row]);
      audit.warn(
        `The text in column "${name}" was taken for the names of rows or free text, such as ${sample}, and left out. To make it a category, name it with categorical.${offerFor(source, name, column)}`,
      );
      return undefined;
    }
    case 'category': {
      const offer = isCategorical ? '' : offerFor(source, name, column);
      if (offer || (column.kind === 'mixed' && !isCategorical)) {
        audit.warn(
          `Column "${name}" has both numbers and words, and was taken for a category.${offer}`,
        );
      }
      audit.noteMissing(name, column);
      return { name, kind, levels: [] };
    }
    default:
      audit.requireValues(name, column, 'If it holds labels, name it with categorical.');
      if (kind === 'date') return { name, kind };
      if (isIdentifier(name, column)) {
        audit.warn(
          `Column "${name}" looks like an ID, yet is used as a predictor. If it is one, leave it out with exclude.`,
        );
      }
      return { name, kind, unit: column.unit };
  }
}

/** Whether a fused column's levels are labels, and not numbers or dates. */
function isReadAsLabels(
  source: Source,
  name: string,
  merging: Merging,
  isCategorical: boolean,
): boolean {
  const isBinned = typeof merging === 'object' && 'bins' in merging;
  if (!isBinned && merging !== 'ordered') return true;
  const column = source.read(name);
  const isText = ['category', 'names'].includes(kindOf(source, name, column));
  if (isBinned && isText) {
    throw invalidInput(
      `Column "${name}" holds text, such as ${describeValue(source.labels(name)[column.faults[0].row])}, which cannot be cut into bins. Fuse its levels in another way.`,
    );
  }
  return isText || (!isBinned && isCategorical && column.faults.length > 0);
}

/** `roles` are the columns that have another role, such as the response. */
export function choosePredictors(
  audit: Audit,
  options: ColumnLists,
  roles: string[],
  fuse: Map<string, Merging>,
): Predictor[] {
  const { source } = audit;
  const named = (option: ListOption): Set<string> => findNames(source, options, option);
  const others = new Set([...roles, ...named('exclude')]);
  const offered = options.predictors === undefined ? source.index.names : named('predictors');
  const categorical = named('categorical');
  const covariates = named('covariates');
  for (const [name, merging] of fuse) {
    if (others.has(name) || covariates.has(name))
      throw notWithFuse(`Column "${name}" has another role, and so`, 'Give it one role only.');
    if (isReadAsLabels(source, name, merging, categorical.has(name))) categorical.add(name);
    else categorical.delete(name);
  }
  const predictors = [...new Set([...offered, ...fuse.keys(), ...covariates])]
    .filter((name) => !others.has(name))
    .flatMap((name) => inspect(audit, name, categorical.has(name)) ?? []);
  if (predictors.length > 0) return predictors;
  const problem = `${source.file} has no column left as a predictor, of ${listNames(source.index.names)}.`;
  throw invalidInput([problem, ...audit.warnings].join(' '));
}
