// A predictor is a column of a table, and its features are the columns of X that it becomes.
import type { Encoding } from '../model/fields.js';

export type Predictor =
  Exclude<Encoding, { kind: 'number' }> | { name: string; kind: 'number'; unit?: string };

export function featuresOf(predictor: Predictor): string[] {
  if (predictor.kind !== 'category') return [predictor.name];
  return predictor.levels.map((level) => `${predictor.name}=${level}`);
}

/** Plain numbers are left out: a model's `featureNames` say all there is to say of them. */
export function encodingsOf(predictors: readonly Predictor[]): Encoding[] | undefined {
  const encodings = predictors.filter(
    (predictor): predictor is Encoding =>
      predictor.kind !== 'number' || predictor.unit !== undefined,
  );
  return encodings.length > 0 ? encodings : undefined;
}

/** Recovers the predictors from a model's feature names and encodings. */
export function predictorsOf(
  featureNames: readonly string[],
  encodings: readonly Encoding[] = [],
): Predictor[] {
  const starting = new Map(encodings.map((encoding) => [featuresOf(encoding)[0], encoding]));
  const predictors: Predictor[] = [];
  for (let column = 0; column < featureNames.length;) {
    const name = featureNames[column];
    const predictor = starting.get(name) ?? { name, kind: 'number' };
    predictors.push(predictor);
    column += featuresOf(predictor).length;
  }
  return predictors;
}
