// Dummies for all levels of a factor add up to 1, so their coefficients can trade a constant with
// the intercept. Where the penalty sees only their differences, the solution is then not unique. So
// solvers hold one level at 0, and the solution is reported with 0 for the group that has the most
// rows.
import { groupBy } from '../core/group-by.js';
import type { Run } from '../core/run.js';
import { ones, sumOver } from '../core/vector.js';
import type { Design } from '../design/design.js';
import { labelTies } from '../penalties/difference-rows.js';
import type { Lambdas, PenaltySettings } from '../penalties/types.js';
import { linearPart } from '../solvers/regression/problem.js';
import { differenceMatrix, magnitudes, multiply, weightRows } from '../structures/index.js';
import type { Job } from './input/job.js';
import { PENALTIES } from './input/penalty-table.js';

/** Shares of the rows, and sums of dummies, that are this close are equal. */
const ROUNDING = 1e-9;

/** The columns of a factor's dummies. */
export type Factor = number[];

/** Tests by its moments: a column of 0 and 1 with the mean m has the variance m(1 − m). */
function mayBeDummy({ centers, squaredNorms, scales, totalWeight }: Design, at: number): boolean {
  const variance = squaredNorms[at] / scales[at] ** 2 / totalWeight;
  return Math.abs(variance - centers[at] * (1 - centers[at])) < ROUNDING;
}

/** The connected sets of columns in D to which a constant can be added without changing Dβ. */
function shiftableSets({ size, structure, fusionWeights }: PenaltySettings): number[][] {
  const columns = Array.from({ length: size }, (_, at) => at);
  if (structure?.kind === 'pairs' && !fusionWeights) return [columns];
  const D = weightRows(differenceMatrix(structure!), fusionWeights);
  const labels = new Int32Array(size);
  labelTies(D, new Float64Array(size), labels);
  const sets = groupBy(columns, (at) => labels[at]);
  const sizes = multiply(magnitudes(D), ones(size));
  multiply(D, ones(size)).forEach((sum, row) => {
    if (Math.abs(sum) > ROUNDING * sizes[row]) sets.delete(labels[D.indices[D.starts[row]]]);
  });
  return [...sets.values()];
}

/** Whether these coefficients can all rise alike, and change no prediction. */
function movesNoRow(design: Design, columns: number[], inOriginalUnits: boolean): boolean {
  const direction = new Float64Array(design.columns);
  for (const at of columns) direction[at] = inOriginalUnits ? 1 / design.scales[at] : 1;
  const moves = linearPart({ design }, direction);
  return moves.every((move, row) => design.weights[row] === 0 || Math.abs(move) < ROUNDING);
}

/** A factor is one set of linked dummies or, as on a map with islands, several sets side by side. */
function searchFactors(
  { options, settings }: Job,
  design: Design,
  inOriginalUnits: boolean,
): Factor[] {
  const { structure, tiesMagnitudes } = PENALTIES[options.penalty];
  if (!structure || tiesMagnitudes || !design.intercept) return [];
  const { bounds } = settings;
  const isCandidate = (at: number): boolean =>
    mayBeDummy(design, at) &&
    (!bounds || (bounds.lower[at] === -Infinity && bounds.upper[at] === Infinity));
  const shareOf = (set: number[]): number => sumOver(set.length, (at) => design.centers[set[at]]);
  if (!design.centers.some((share, at) => share > 0 && isCandidate(at))) return [];

  const factors: Factor[] = [];
  const isFactor = (sets: number[][], share: number): boolean =>
    share > 0.5 &&
    Math.abs(share - Math.round(share)) < ROUNDING &&
    movesNoRow(design, sets.flat(), inOriginalUnits);
  let [run, share]: [number[][], number] = [[], 0];
  for (const set of shiftableSets(settings).filter(
    (columns) => columns.every(isCandidate) && shareOf(columns) > 0,
  )) {
    run.push(set);
    share += shareOf(set);
    while (run.length > 1 && share > 1 + ROUNDING) share -= shareOf(run.shift()!);
    if (!isFactor(run, share)) continue;
    factors.push(run.flat());
    [run, share] = [[], 0];
  }
  return factors;
}

/** Standardising scales each dummy by its own level's rows, after which the solver sees no factor. */
export function findFactors(job: Job, design: Design, run: Run): Factor[] {
  const factors = searchFactors(job, design, false);
  if (job.options.standardize && searchFactors(job, design, true).length > factors.length) {
    run.warn(
      "Some of the fused columns are the dummies of a factor. Under standardize, levels that merge still differ in their effects, and an irrelevant factor does not drop out. Leave out standardize, or merge a table's levels with fuse.",
    );
  }
  return factors;
}

/**
 * For each factor, the level with the most rows among those with a λ₁ term, or among all if none
 * has one.
 */
export function referencesOf(
  factors: Factor[],
  { coefficientWeights }: PenaltySettings,
  { centers }: Design,
): Int32Array {
  const rank = (at: number): number => centers[at] + (coefficientWeights?.[at] === 0 ? 0 : 2);
  return Int32Array.from(factors, (factor) =>
    factor.reduce((best, at) => (rank(at) > rank(best) + ROUNDING ? at : best)),
  );
}

/**
 * Shifts each factor that has no λ₁ term, so that the value with the most rows is 0. Of ties, the
 * first is taken.
 */
export function fromReferences(
  { factors, job, problem }: { factors: Factor[]; job: Job; problem: { design: Design } },
  coefficients: Float64Array,
  { lambda1 }: Lambdas,
): Float64Array {
  if (factors.length === 0) return coefficients;
  const [{ coefficientWeights }, { centers }] = [job.settings, problem.design];
  const shifted = coefficients.slice();
  for (const factor of factors) {
    if (factor.some((at) => lambda1 * (coefficientWeights?.[at] ?? 1) > 0)) continue;
    let [reference, most] = [0, 0];
    for (const [value, group] of groupBy(factor, (at) => coefficients[at])) {
      const share = sumOver(group.length, (at) => centers[group[at]]);
      if (share > most + ROUNDING) [reference, most] = [value, share];
    }
    for (const at of factor) shifted[at] -= reference;
  }
  return shifted;
}
