// Refuses, before any work, the regressions whose cost is out of all proportion to their input.
import { FusefitError } from '../../core/errors.js';
import type { MatrixView } from '../../core/matrix.js';
import type { PenaltySettings } from '../../penalties/types.js';
import type { PenaltyName, RegressionOptions } from '../types.js';
import { PENALTIES } from './penalty-table.js';

/**
 * An empty column costs about 400 bytes and 3 µs a fit if the solver sees it, and 40 bytes if it is
 * only reported as 0.
 */
const MOST_EMPTY_COLUMNS = { solved: 2 ** 20, reported: 2 ** 22 };
/** A pair with a weight of its own takes about 150 bytes. This is 1.2 GB. */
const MOST_WEIGHTED_PAIRS_COLUMNS = 4000;
/** Each step of BAR factors a row for every pair, with no chance to abort. A fit of 200 columns takes 2 s, and the cost grows at least as p³. */
const MOST_BAR_PAIRS_COLUMNS = 500;
/** The coefficients in all the models of a path: 8 GiB. */
const MOST_PATH_COEFFICIENTS = 2 ** 30;

const tooLarge = (message: string): FusefitError => new FusefitError('TOO_LARGE', message);

/**
 * Only a plain lasso, ridge or elastic net skips empty columns at no cost. Other fits limit their
 * number.
 */
export function checkEmptyColumns(
  { name, columns, source }: MatrixView,
  penalty: PenaltyName,
  { adaptive, lower, upper }: RegressionOptions,
  outputs: number,
): void {
  const { structure, takesGroups, lambda1 } = PENALTIES[penalty];
  const isSolved = Boolean(structure ?? takesGroups ?? lambda1 === 'counted');
  const isBounded = [lower, upper].some((bound) => bound !== undefined && bound !== null);
  if (!('indptr' in source) || !(isSolved || adaptive || isBounded || outputs > 1)) return;
  const most = Math.floor(
    MOST_EMPTY_COLUMNS[isSolved || outputs > 1 ? 'solved' : 'reported'] / outputs,
  );
  if (columns - source.values.length <= most) return;
  const subject =
    outputs > 1
      ? `${outputs} outputs`
      : isSolved
        ? `the ${penalty} penalty`
        : adaptive
          ? 'adaptive weights'
          : 'bounds';
  throw tooLarge(
    `${name} has ${columns} columns and only ${source.values.length} entries. With ${subject}, the limit is ${most} more columns than entries. Leave out the empty columns, or use a plain lasso, ridge or elastic-net, which skip them.`,
  );
}

/** `subject` is what would give each pair of these columns a term of its own. */
export function checkAllPairs(
  columns: number,
  subject: string,
  most = MOST_WEIGHTED_PAIRS_COLUMNS,
): void {
  if (columns <= most) return;
  throw tooLarge(
    `With ${subject}, each pair of columns has a term of its own, and the limit is ${most} columns. There are ${columns}. Leave some out, or use a chain or a graph of near neighbours.`,
  );
}

/**
 * The all-pairs penalty has closed forms only while its weights are equal. Weights that the user
 * lists are not limited, since they exist already.
 */
export function checkStructureSize(
  { size, structure, fusionWeights }: PenaltySettings,
  penalty: PenaltyName,
  isAdaptive = false,
  outputs = 1,
): void {
  if (structure?.kind === 'pairs' && outputs > 1) {
    const most = Math.floor(MOST_WEIGHTED_PAIRS_COLUMNS / Math.sqrt(outputs));
    checkAllPairs(size, `all pairs in each of ${outputs} outputs`, most);
  }
  if (structure?.kind !== 'pairs' || fusionWeights) return;
  if (isAdaptive) checkAllPairs(size, 'adaptive weights on all pairs');
  if (PENALTIES[penalty].lambda2 === 'counted') {
    checkAllPairs(size, `the ${penalty} penalty on all pairs`, MOST_BAR_PAIRS_COLUMNS);
  }
}

export function checkPathSize(models: number, columns: number): void {
  if (models * columns <= MOST_PATH_COEFFICIENTS) return;
  throw tooLarge(
    `The path would have ${models} models of ${columns} coefficients, and the limit is ${MOST_PATH_COEFFICIENTS} coefficients in all. Use a smaller gridSize or fewer columns, or crossValidate, which keeps two models.`,
  );
}
