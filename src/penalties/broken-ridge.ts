// At its limit each term of BAR is λ·z²/z² or nothing. Beside a loss of ½‖y − Xβ‖², half of BAR's, that is
// ½λ₁ Σ cⱼ[βⱼ ≠ 0] + ½λ₂ Σ eₖ[(Dβ)ₖ ≠ 0]
// Under `grouped`, a column counts once for all classes.
import { sumOver } from '../core/vector.js';
import { differenceMatrix, weightRows } from '../structures/index.js';
import { labelTies, rowMagnitude } from './difference-rows.js';
import { coefficientFactors, lasso } from './lasso.js';
import type { Penalty, PenaltySettings } from './types.js';

export function brokenRidgePenalty(settings: PenaltySettings): Penalty {
  const { size, structure, fusionWeights, grouped, outputs = 1 } = settings;
  const terms = grouped ? size / outputs : size;
  const factors = coefficientFactors(settings);
  const differences = structure && differenceMatrix(structure);
  const penalised = differences && weightRows(differences, fusionWeights);
  return {
    value(coefficients, { lambda1, lambda2 }) {
      const isUsed = new Uint8Array(terms);
      coefficients.forEach((value, at) => (isUsed[at % terms] |= Number(value !== 0)));
      let sum = sumOver(terms, (at) => (isUsed[at] ? lambda1 * factors[at] : 0));
      for (let row = 0; differences && row < differences.rows; row++) {
        if (rowMagnitude(differences, row, coefficients) > 0)
          sum += lambda2 * (fusionWeights?.[row] ?? 1);
      }
      return sum / 2;
    },
    label: (coefficients, lambdas, labels) =>
      penalised && lambdas.lambda2 > 0
        ? labelTies(penalised, coefficients, labels)
        : lasso(factors).label(coefficients, lambdas, labels),
  };
}
