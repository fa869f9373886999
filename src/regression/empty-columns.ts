// Where no structure links the coefficients, that of an empty column is 0. So a sparse X with many such
// columns is solved without them, and its models are widened again.
import { tabulate } from '../core/vector.js';
import { narrowRows, usedColumns } from '../design/narrow.js';
import type { AdaptiveWeights } from './adaptive/saved.js';
import { weightOfZero } from './adaptive/weights.js';
import type { Job } from './input/job.js';

/** Leaving out fewer empty columns than this would save too little to be worth it. */
const FEWEST_LEFT_OUT = 10_000;

export interface Narrowing {
  /** The user's job. */
  whole: Job;
  /** For each column that is solved, its place in the user's X. */
  columns: number[];
}

/** The job on the columns in use, if they are under half of all. */
export function withoutEmptyColumns(whole: Job): { job: Job; narrowing?: Narrowing } {
  const { X, settings, initial, featureNames } = whole;
  const { source } = X;
  const isWorthIt = (kept: number): boolean => X.columns - kept >= Math.max(kept, FEWEST_LEFT_OUT);
  if (!('indptr' in source) || settings.structure || whole.outputs > 1 || !isWorthIt(X.rows))
    return { job: whole };
  // Keep at least as many columns as rows, since default grids depend on whether X is wide.
  const columns = usedColumns(X, source, X.rows);
  if (!isWorthIt(columns.length)) return { job: whole };

  const pick = (values: Float64Array): Float64Array =>
    tabulate(columns.length, (at) => values[columns[at]]);
  const { coefficientWeights, fusionWeights, bounds } = settings;
  const job = {
    ...whole,
    X: narrowRows(X, source, columns),
    settings: {
      size: columns.length,
      coefficientWeights: coefficientWeights && pick(coefficientWeights),
      fusionWeights: fusionWeights && pick(fusionWeights),
      bounds: bounds && { lower: pick(bounds.lower), upper: pick(bounds.upper) },
    },
    initial: initial && pick(initial),
    // For messages only.
    featureNames: columns.map((column) => featureNames?.[column] ?? `column ${column}`),
  };
  return { job, narrowing: { whole, columns } };
}

/** Writes a value for each column that was solved among those for all. */
function scatter<Values extends Float64Array | number[]>(
  values: ArrayLike<number>,
  { columns }: Narrowing,
  all: Values,
): Values {
  for (const [at, column] of columns.entries()) {
    // A page of zeros takes no memory until it is written.
    if (values[at] !== all[column]) all[column] = values[at];
  }
  return all;
}

export const widen = (coefficients: Float64Array, narrowing: Narrowing): Float64Array =>
  scatter(coefficients, narrowing, new Float64Array(narrowing.whole.X.columns));

export function widenWeights(weights: AdaptiveWeights, narrowing: Narrowing): AdaptiveWeights {
  const { size, coefficientWeights, fusionWeights } = narrowing.whole.settings;
  const ofZeros = Array.from({ length: size }, (_, at) => weightOfZero(coefficientWeights?.[at]));
  return {
    coefficientWeights: scatter(weights.coefficientWeights, narrowing, ofZeros),
    ...(fusionWeights && { fusionWeights: Array.from(fusionWeights) }),
    pilot: scatter(weights.pilot, narrowing, new Array<number>(size).fill(0)),
  };
}
