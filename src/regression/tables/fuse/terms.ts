// `fuse` in the terms of the matrix form: a fused lasso with λ₁ = 0, whose D has a row for each edge between
// levels and for each other penalised coefficient. So λ₂ is the one lambda.
import { checkBoolean } from '../../../core/options.js';
import { readVector, sumOver } from '../../../core/vector.js';
import { BOUND_NAMES, copyBounds, NO_BOUND } from '../../input/bounds.js';
import type { ModelOptions } from '../../model/fields.js';
import type { Model } from '../../model/model.js';
import { levelGroupsOf } from '../../model/tariff.js';
import type { PathOptions } from '../../types.js';
import type { Dataset, Fusing } from '../dataset.js';
import { featuresOf } from '../features.js';
import { columnSquares } from '../column-squares.js';
import { lambdaOf, notWithFuse } from './options.js';

function checkOthers(options: PathOptions): void {
  for (const name of ['structure', 'fusionWeights', 'groups', 'alpha'] as const) {
    if (options[name] !== undefined) throw notWithFuse(name, 'Leave it out.');
  }
  if (options.grouped)
    throw notWithFuse('grouped', 'Each class or response merges its own levels.');
  if (options.intercept === false && options.loss !== 'cox')
    throw notWithFuse(
      'A model without an intercept',
      'The intercept carries the reference groups.',
    );
}

/** An effect is a difference from a reference group that is not known before the fit, so it takes no bound. */
function boundsOf(data: Dataset, fusing: Fusing, options: PathOptions): PathOptions {
  const owners = data.predictors.flatMap((one) => featuresOf(one).map(() => one.name));
  const bounds: PathOptions = {};
  for (const side of BOUND_NAMES) {
    const given = options[side];
    if (given === undefined || given === null) continue;
    bounds[side] = copyBounds(side, given, owners.length).map((bound, at) => {
      if (!fusing.has(owners[at]) || bound === NO_BOUND[side]) return bound;
      if (typeof given === 'number') return NO_BOUND[side];
      throw notWithFuse(`A bound on "${owners[at]}"`, 'Bound only columns that are not fused.');
    });
  }
  return bounds;
}

/** What standardising would divide each coefficient's column by. */
function deviations(data: Dataset): Float64Array {
  const { weights, X } = data;
  const total = weights ? sumOver(X.rows, (row) => weights[row]) : X.rows;
  return columnSquares(data, true).map((squares) => Math.sqrt(squares / total) || 1);
}

export interface FusedTerms {
  /** The options for the matrix form, in place of the user's. */
  options: PathOptions;
  /** Gives a model its groups, and options in the user's terms. */
  restore(model: Model): void;
}

/**
 * Any factors and bounds in `given` are already one for each coefficient, and no longer by name.
 */
export async function fusedTerms(
  data: Dataset,
  fusing: Fusing,
  given: PathOptions,
): Promise<FusedTerms> {
  checkOthers(given);
  const { columns } = data.X;
  const standardize = checkBoolean('standardize', given.standardize, true);
  const length = { count: columns, of: 'the coefficients' };
  const factors =
    given.coefficientWeights &&
    (await readVector('coefficientWeights', given.coefficientWeights, {
      length,
      nonNegative: true,
    }));
  const scales = standardize && fusing.size < data.predictors.length ? deviations(data) : undefined;
  const [indptr, indices, values, fusionWeights]: number[][] = [[0], [], [], []];
  const addRow = (weight: number, places: number[], entries: number[]): void => {
    indptr.push(indices.push(...places));
    values.push(...entries);
    fusionWeights.push(weight * (factors?.[places[0]] ?? 1));
  };
  let start = 0;
  for (const predictor of data.predictors) {
    const end = start + featuresOf(predictor).length;
    const edges = fusing.get(predictor.name)?.edges;
    for (const [from, to, weight] of edges ?? [])
      addRow(weight, [start + from, start + to], [-1, 1]);
    if (!edges && !data.covariates.has(predictor.name))
      for (let at = start; at < end; at++) addRow(1, [at], [scales?.[at] ?? 1]);
    start = end;
  }
  const rows = {
    ...{ indptr: Int32Array.from(indptr), indices: Int32Array.from(indices) },
    ...{ data: Float64Array.from(values), rows: fusionWeights.length, columns },
  };
  const fuse = Object.fromEntries([...fusing].map(([name, { merging }]) => [name, merging]));
  return {
    options: {
      ...{ penalty: 'fused-lasso', structure: { kind: 'matrix', rows } },
      fusionWeights: Float64Array.from(fusionWeights),
      coefficientWeights: new Float64Array(columns),
      ...{ standardize: false, lambda: undefined, lambda1: 0, lambda2: lambdaOf(given) },
      ...boundsOf(data, fusing, given),
    },
    restore(model) {
      const { options, lambda2 } = model;
      for (const name of ['structure', 'fusionWeights', 'coefficientWeights'] as const)
        delete options[name];
      const own: Partial<ModelOptions> = { fuse, standardize, lambda: lambda2 };
      Object.assign(options, own, factors && { coefficientWeights: Array.from(factors) });
      Object.assign(model, levelGroupsOf(model));
    },
  };
}
