// A term of size m in the pilot has its factor multiplied by 1 / (m / max m + FLOOR).
import { largestMagnitude, sumOver, tabulate } from '../../core/vector.js';
import { chainEdges } from '../../penalties/chain-fusion.js';
import { membersOf, normOf } from '../../penalties/group-norms.js';
import { coefficientFactors } from '../../penalties/lasso.js';
import type { PenaltySettings } from '../../penalties/types.js';
import {
  type Chain,
  differenceMatrix,
  type ExplicitMatrix,
  magnitudes,
  multiply,
} from '../../structures/index.js';
import { chooseWindow, runningMean } from './window.js';

/**
 * Lets a term that the pilot missed come back, at about 50 times the penalty. Chosen on Yang's
 * simulated blocks.
 */
const FLOOR = 0.02;
/** A difference below this share of its coefficients is a tie: the solvers' own tolerance. */
const TIE = 1e-9;

export type TermWeights = Required<Pick<PenaltySettings, 'coefficientWeights'>> &
  Pick<PenaltySettings, 'fusionWeights'>;

/** An unpenalised term may be in any unit, so it must not affect the others' weights. */
const penalisedOnly = (sizes: Float64Array, factors?: Float64Array): Float64Array =>
  sizes.map((size, at) => (factors?.[at] === 0 ? 0 : Math.abs(size)));

/** The factor on a term that the pilot leaves at 0. */
export const weightOfZero = (factor = 1): number => factor / FLOOR;

function reweigh(values: Float64Array, factors?: Float64Array): Float64Array {
  const sizes = penalisedOnly(values, factors);
  const largest = largestMagnitude(sizes) || 1;
  return sizes.map((size, at) => (factors?.[at] ?? 1) / (size / largest + FLOOR));
}

function differenceWeights(
  { structure, fusionWeights }: PenaltySettings,
  pilot: Float64Array,
): Float64Array | undefined {
  // The elastic net's squares keep their factors: they are there to share weight, not to select.
  if (!structure) return fusionWeights;
  const matrix = differenceMatrix(structure);
  const scales = multiply(magnitudes(matrix), pilot.map(Math.abs));
  const differences = multiply(matrix, pilot).map((difference, row) =>
    Math.abs(difference) > TIE * scales[row] ? difference : 0,
  );
  return reweigh(differences, fusionWeights);
}

/** Weights each group by the root mean square of its members. */
function groupWeights(
  { structure, fusionWeights }: PenaltySettings,
  pilot: Float64Array,
): Float64Array {
  const { matrix } = structure as ExplicitMatrix;
  const sizeOf = (at: number): number =>
    normOf(matrix, at, pilot) / Math.sqrt(membersOf(matrix, at).length);
  return reweigh(tabulate(matrix.rows, sizeOf), fusionWeights);
}

/**
 * Weights each term by its own size in the pilot. `hasGroups` says that the structure lists groups.
 */
export function termWeights(
  settings: PenaltySettings,
  pilot: Float64Array,
  hasGroups = false,
): TermWeights {
  const { size, outputs = 1, grouped } = settings;
  const columns = size / outputs;
  const acrossOutputs = (at: number): number =>
    Math.sqrt(sumOver(outputs, (output) => pilot[output * columns + (at % columns)] ** 2));
  return {
    coefficientWeights: reweigh(
      grouped ? tabulate(size, acrossOutputs) : pilot,
      settings.coefficientWeights,
    ),
    fusionWeights: (hasGroups ? groupWeights : differenceWeights)(settings, pilot),
  };
}

/**
 * Weights each coefficient by the mean magnitude around it, since a pilot leaves zeros where signs
 * change.
 */
export function windowWeights(
  settings: PenaltySettings,
  pilot: Float64Array,
): { terms: TermWeights; window: number } {
  const factors = coefficientFactors(settings);
  const edges = chainEdges(settings.structure as Chain, settings.fusionWeights);
  const sizes = penalisedOnly(pilot, factors);
  const window = chooseWindow(sizes, edges);
  const coefficientWeights = reweigh(runningMean(sizes, edges, window), factors);
  return { terms: { coefficientWeights, fusionWeights: settings.fusionWeights }, window };
}
