// The option `groups`: a label for each column.
import { FusefitError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { readLabels } from '../../structures/chain.js';
import { type ExplicitMatrix, groupRows } from '../../structures/index.js';
import type { Label } from '../model/fields.js';
import type { PenaltyName } from '../types.js';
import { doesNotApply, PENALTIES } from './penalty-table.js';

export async function readGroups(
  penalty: PenaltyName,
  given: unknown,
  count: number,
): Promise<Label[] | undefined> {
  if (!PENALTIES[penalty].takesGroups) {
    if (given === undefined) return undefined;
    throw doesNotApply(
      'groups',
      penalty,
      'It is for group-lasso. A chain takes structure.groups, and folds take folds.groups.',
    );
  }
  if (given !== undefined) return readLabels('groups', given, { count, of: 'the columns of X' });
  throw new FusefitError(
    'INVALID_OPTION',
    "The group-lasso penalty needs groups: a label for each column, such as ['age', 'site', 'site'].",
  );
}

/** A row for each group, in the order of their first columns. */
export function groupStructure(labels: Label[]): ExplicitMatrix {
  const members = groupBy(labels.keys(), (column) => labels[column]);
  const matrix = groupRows([...members.values()], labels.length);
  return { kind: 'matrix', size: matrix.columns, rowCount: matrix.rows, matrix };
}
