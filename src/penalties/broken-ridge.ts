// At its limit each term of BAR is λ·z²/z² or nothing. Beside a loss of ½‖y − Xβ‖², half of BAR's, that is
// ½λ₁ Σ cⱼ[βⱼ ≠ 0] + ½λ₂ Σ eₖ[(Dβ)ₖ ≠ 0]
import { differenceMatrix, weightRows } from '../structures/index.js';
import { labelTies, rowMagnitude } from './difference-rows.js';
import { coefficientFactors, lasso } from './lasso.js';
import type { Penalty, PenaltySettings } from './types.js';

export function brokenRidgePenalty(settings: PenaltySettings): Penalty {
  const { structure, fusionWeights } = settings;
  const factors = coefficientFactors(settings);
  const differences = structure && differenceMatrix(structure);
  const penalised = differences && weightRows(differences, fusionWeights);
  return {
    value(coefficients, { lambda1, lambda2 }) {
      let sum = factors.reduce(
        (total, factor, at) => total + (coefficients[at] ? lambda1 * factor : 0),
        0,
      );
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
