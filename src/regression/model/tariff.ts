// A model of fused columns as a tariff: the groups of each column's levels, with their effects.
import { groupBy } from '../../core/group-by.js';
import type { LossName } from '../../losses/index.js';
import { featuresOf, predictorsOf } from '../tables/features.js';
import type { Category, LevelGroup, ModelFields } from './fields.js';
import { countColumns, outputNames } from './outputs.js';

/** A row of a model's `tariff`. The first of each output is the intercept's, whose `column` is "(base)". */
export interface TariffRow {
  /** With classes or several responses: which. */
  output?: string;
  column: string;
  level?: string;
  /** For a fused column: the level's group, counted from 1. */
  group?: number;
  /** For a fused column: the level's training rows, or their weight. */
  rows?: number;
  /** What it adds to the linear predictor: for a number, per unit. */
  effect: number;
  /** exp(effect), where that multiplies the mean, the odds or the hazard. */
  factor?: number;
  /** Of the effect, if the model has one for it. */
  standardError?: number;
}

export const BASE = '(base)';

/** What exp(effect) is called, under the losses where it has a meaning. */
export const FACTOR_NAMES: Partial<Record<LossName, string>> = {
  poisson: 'factor',
  gamma: 'factor',
  tweedie: 'factor',
  logistic: 'odds ratio',
  cox: 'hazard ratio',
};

/** A predictor in one output. */
export interface Term {
  output?: string;
  name: string;
  category?: Category;
  /** Where its coefficients begin. */
  start: number;
  /** The places among its coefficients that share each value. Only a fused column's are merged. */
  groups: number[][];
}

/** The model's terms, output after output. */
export function termsOf(model: ModelFields): Term[] {
  const { coefficients, clusters, encodings } = model;
  const { featureNames = Array.from({ length: countColumns(model) }, (_, at) => `column ${at}`) } =
    model;
  const predictors = predictorsOf(featureNames, encodings);
  const clusterOf = new Int32Array(coefficients.length).fill(-1);
  clusters.forEach(({ members }, cluster) => members.forEach((at) => (clusterOf[at] = cluster)));
  let end = 0;
  return (outputNames(model) ?? [undefined]).flatMap((output) =>
    predictors.map((predictor) => {
      const [start, places] = [end, [...featuresOf(predictor).keys()]];
      end += places.length;
      const category = predictor.kind === 'category' ? predictor : undefined;
      const groups = groupBy(places, (at) => (category?.fused ? clusterOf[start + at] : at));
      return { output, name: predictor.name, category, start, groups: [...groups.values()] };
    }),
  );
}

/** The model's `levelGroups` field, or no field if it has no fused columns. */
export function levelGroupsOf(model: ModelFields): Pick<ModelFields, 'levelGroups'> {
  if (!model.options.fuse) return {};
  const listGroups = ({ output, category, start, groups }: Term): LevelGroup[] =>
    groups.map((places) => ({
      levels: places.map((at) => category!.levels[at]),
      value: model.coefficients[start + places[0]],
      ...(output !== undefined && { output }),
    }));
  const fused = termsOf(model).filter(({ category }) => category?.fused);
  const byName = [...groupBy(fused, ({ name }) => name)];
  return {
    levelGroups: Object.fromEntries(
      byName.map(([name, terms]) => [name, terms.flatMap(listGroups)]),
    ),
  };
}

export function tariffOf(model: ModelFields): TariffRow[] {
  const { coefficients, intercepts = [model.intercept], options } = model;
  const effectOf = (effect: number, standardError?: number | null): Omit<TariffRow, 'column'> => ({
    effect,
    ...(FACTOR_NAMES[options.loss] && { factor: Math.exp(effect) }),
    ...(standardError ? { standardError } : {}),
  });
  const rowsOf = ({ name, category, start, groups }: Term): TariffRow[] => {
    const rows: TariffRow[] = [];
    groups.forEach((places, group) => {
      for (const at of places) {
        rows[at] = {
          column: name,
          ...(category && { level: category.levels[at] }),
          ...(category?.fused && { group: group + 1, rows: category.fused.rows[at] }),
          ...effectOf(coefficients[start + at], model.standardErrors?.[start + at]),
        };
      }
    });
    return rows;
  };
  return [...groupBy(termsOf(model), ({ output }) => output)].flatMap(([output, terms], at) => {
    const base = options.intercept
      ? [{ column: BASE, ...effectOf(intercepts[at], model.interceptErrors?.[at]) }]
      : [];
    const rows = [...base, ...terms.flatMap(rowsOf)];
    return output === undefined ? rows : rows.map((row) => ({ output, ...row }));
  });
}
