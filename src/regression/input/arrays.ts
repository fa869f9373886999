// What each array of a job must be, by its name. These rules check both a user's arrays and those
// that a queue's worker receives.
import { readVector, type VectorRules } from '../../core/vector.js';

/** The things that a job's arrays can be indexed by. A `term` is a λ₂ term. */
export type Counted = 'row' | 'predictor' | 'coefficient' | 'term';

export interface ArrayRule {
  /** It has a value for each of these. */
  each?: Counted;
  nonNegative?: boolean;
  /** Set if it holds whole numbers: indices of such things, or any labels. */
  places?: Counted | 'label';
}

export const ARRAY_RULES = {
  weights: { each: 'row', nonNegative: true },
  offset: { each: 'predictor' },
  labels: { each: 'row', places: 'label' },
  initial: { each: 'coefficient' },
  coefficientWeights: { each: 'coefficient', nonNegative: true },
  fusionWeights: { each: 'term', nonNegative: true },
  references: { places: 'coefficient' },
} satisfies Record<string, ArrayRule>;

/** Undefined if it is left out. `prefix` goes before the name in messages. */
export async function readArray(
  name: keyof typeof ARRAY_RULES,
  given: unknown,
  extents: Partial<Record<Counted, VectorRules['length']>>,
  prefix = '',
): Promise<Float64Array | undefined> {
  if (given === undefined) return undefined;
  const { each, nonNegative }: ArrayRule = ARRAY_RULES[name];
  return readVector(prefix + name, given, { length: each && extents[each], nonNegative });
}
