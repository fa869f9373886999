// What a model keeps of its pilot.
import { checkNumber } from '../../core/options.js';
import { copyVector } from '../../core/vector.js';

/** With these weights in place of `adaptive`, and the same start, `fit` gives the same model. */
export interface AdaptiveWeights {
  /** The factor that each λ₁ term had: the user's own times the pilot's. */
  coefficientWeights: number[];
  /** The same for the λ₂ terms, unless all were 1. */
  fusionWeights?: number[];
  /** The pilot's coefficients, in the original units. */
  pilot: number[];
  /** For the absolute fused lasso, over how many columns the pilot's magnitudes were averaged. */
  window?: number;
}

export function readAdaptiveWeights(saved: Record<string, unknown>, size: number): AdaptiveWeights {
  const length = { count: size, of: 'coefficients' };
  const list = (name: string, rules: Parameters<typeof copyVector>[2]): number[] =>
    Array.from(copyVector(`adaptive.${name}`, saved[name], rules));
  const window = checkNumber('adaptive.window', saved.window as number | undefined, {
    min: 1,
    whole: true,
  });
  return {
    coefficientWeights: list('coefficientWeights', { length, nonNegative: true }),
    ...(saved.fusionWeights !== undefined && {
      fusionWeights: list('fusionWeights', { nonNegative: true }),
    }),
    pilot: list('pilot', { length }),
    ...(window && { window }),
  };
}
