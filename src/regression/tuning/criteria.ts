// With deviance D (the residual sum of squares, for the squared loss), n rows and k parameters:
//   GCV = (D/n) / (1 − k/n)²,  AIC = misfit + 2k,  BIC = misfit + k log n,
// where the misfit is n log(D/n) if the noise variance is unknown, and D otherwise. The extended
// BIC adds 2 log C(p, df), for the number of models of that size among p columns.
import { survivalColumns } from '../../losses/cox/risk-sets.js';
import type { Loss } from '../../losses/index.js';

export const CRITERIA = ['gcv', 'bic', 'aic', 'ebic'] as const;
/**
 * A criterion that chooses among the fits of a path: generalised cross-validation, BIC, AIC or
 * extended BIC.
 * @useDeclaredType
 */
export type Criterion = (typeof CRITERIA)[number];

export interface FitSize {
  deviance: number;
  rows: number;
  columns: number;
  /** The degrees of freedom, without the intercept. */
  df: number;
  /** The degrees of freedom, with the intercept. */
  parameters: number;
  hasUnknownVariance: boolean;
}

/** Whole-number weights count as repeated rows; others only say how much each row matters. */
export function effectiveRows(weights: Float64Array): number {
  const areCounts = weights.every(Number.isInteger);
  return weights.reduce((sum, weight) => sum + (areCounts ? weight : Math.sign(weight)), 0);
}

/**
 * The outputs with parameters of their own: in a multinomial model, the other classes determine
 * one.
 */
export const freeOutputs = ({ outputs, definition }: Loss): number =>
  definition.ignoresCommonShift ? outputs - 1 : outputs;

/** n: the rows, once for each response. A partial likelihood has a term for each event. */
export function observations({ y, outputs, form }: Loss, weights: Float64Array): number {
  if (form.kind !== 'cox') return effectiveRows(weights) * (form.kind === 'rows' ? outputs : 1);
  const { event } = survivalColumns(y);
  return effectiveRows(weights.map((weight, row) => weight * event[row]));
}

/** log C(columns, df), linear between whole values of df. */
function logModelCount(columns: number, df: number): number {
  let sum = 0;
  for (let taken = 0; taken < Math.min(df, columns); taken++) {
    sum += Math.min(df - taken, 1) * Math.log((columns - taken) / (taken + 1));
  }
  return sum;
}

/**
 * Warns if a criterion has chosen a model that nearly interpolates, as it can with more columns
 * than rows.
 */
export function overfitWarnings(
  name: Criterion,
  { rows, columns, df, parameters }: FitSize,
): string[] {
  // Beyond about one parameter for two rows, the misfit tends to fall faster than any criterion's
  // penalty rises.
  if (columns + parameters - df < rows || parameters <= rows / 2) return [];
  const advice = name === 'ebic' ? 'Use crossValidate' : "Use best('ebic') or crossValidate";
  return [
    `${name.toUpperCase()} chose a model with df ${Math.round(df)} for ${rows} rows. With ${columns} columns it favours models that nearly interpolate. ${advice}.`,
  ];
}

export function criterionValue(
  name: Criterion,
  { deviance, rows, columns, df, parameters, hasUnknownVariance }: FitSize,
): number {
  // A model with a parameter for every row fits anything, and leaves nothing to estimate the noise from.
  if (parameters >= rows) return Infinity;
  if (name === 'gcv') return deviance / rows / (1 - parameters / rows) ** 2;
  const misfit = hasUnknownVariance ? rows * Math.log(deviance / rows) : deviance;
  const search = name === 'ebic' ? 2 * logModelCount(columns, df) : 0;
  return misfit + parameters * (name === 'aic' ? 2 : Math.log(rows)) + search;
}
