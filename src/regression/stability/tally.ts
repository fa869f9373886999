// Counts what half-samples select: coefficients that are not 0, and terms of D that are not.
import { sumOver, tabulate } from '../../core/vector.js';
import type { Lambdas } from '../../penalties/types.js';
import { differenceMatrix, type SparseMatrix } from '../../structures/index.js';
import { centreClasses } from '../centre-classes.js';
import { PENALTIES } from '../input/penalty-table.js';
import type { Regression } from '../regression.js';
import { hasFusion, nonZeroTerms } from '../relax/face.js';
import { toDense } from '../tuning/chunks/runner.js';
import type { FoldFit, SparseEstimate } from '../tuning/chunks/types.js';

/** More terms than this are not counted: it is all pairs of 2,900 columns. */
const MOST_TERMS = 1 << 22;

/** Counts the selections of either coefficients or breaks. */
export class Tally {
  readonly counts: Float64Array;
  readonly candidates: number;
  private halves = 0;
  /** The number of candidates selected: by each half, and by both halves of a pair. */
  private total = 0;
  private shared = 0;

  /**
   * An item that is never 0, or always 0, is not a candidate. It is counted, but left out of the
   * bound.
   */
  constructor(readonly isCandidate: Float64Array) {
    this.counts = new Float64Array(isCandidate.length);
    this.candidates = sumOver(isCandidate.length, (at) => isCandidate[at]);
  }

  get mean(): number {
    return this.total / this.halves;
  }

  /** Cohen's kappa between complementary halves: 1 if they select the same, and 0 if they agree only by chance. */
  get agreement(): number {
    const byChance = this.mean ** 2 / this.candidates;
    return ((2 * this.shared) / this.halves - byChance) / (this.mean - byChance);
  }

  get frequencies(): Float64Array {
    return this.counts.map((count) => count / this.halves);
  }

  addPair(one: Uint8Array, other: Uint8Array): void {
    const { counts, isCandidate } = this;
    this.halves += 2;
    for (let at = 0; at < counts.length; at++) {
      counts[at] += one[at] + other[at];
      this.total += isCandidate[at] * (one[at] + other[at]);
      this.shared += isCandidate[at] * one[at] * other[at];
    }
  }
}

export interface Tallies {
  coefficients: Tally;
  breaks?: Tally;
}

/** D, if the penalty can make its rows 0. For the group lasso, each row lists a group. */
export function termsOf({ job: { options, settings } }: Regression): SparseMatrix | undefined {
  const { structure } = settings;
  const hasTerms = hasFusion(options.penalty) || PENALTIES[options.penalty].takesGroups;
  return structure && hasTerms && structure.rowCount <= MOST_TERMS
    ? differenceMatrix(structure)
    : undefined;
}

function findCandidates(
  { job: { options, settings }, problem }: Regression,
  D: SparseMatrix | undefined,
  points: Lambdas[],
): Tallies {
  const { size, coefficientWeights, fusionWeights } = settings;
  const [hasLambda1, hasLambda2] = (['lambda1', 'lambda2'] as const).map((name) =>
    points.every((point) => point[name] > 0),
  );
  const columns = tabulate(size, (at) => Number(hasLambda1 && coefficientWeights?.[at] !== 0));
  const terms = D && tabulate(D.rows, (row) => Number(hasLambda2 && fusionWeights?.[row] !== 0));
  // A term holds its members at 0 if it has only one, or is a norm of them.
  const isNorm = PENALTIES[options.penalty].takesGroups || options.penalty === 'oscar';
  if (D && terms) {
    terms.forEach((isCandidate, row) => {
      const [first, end] = [D.starts[row], D.starts[row + 1]];
      if (isCandidate && (isNorm || end === first + 1))
        for (let at = first; at < end; at++) columns[D.indices[at]] = 1;
    });
  }
  // Only fusion can move the coefficient of a constant column, and to count such columns would shrink the bound.
  problem.design.squaredNorms.forEach((squares, at) => (columns[at] *= Math.sign(squares)));
  return { coefficients: new Tally(columns), breaks: terms && new Tally(terms) };
}

/** `fits` holds those of each half-sample at all the points, pair after pair. */
export function tallyFits(
  regression: Regression,
  D: SparseMatrix | undefined,
  points: Lambdas[],
  fits: FoldFit[][],
): Tallies {
  const { job, estimator, problem } = regression;
  const { takesGroups, tiesMagnitudes } = PENALTIES[job.options.penalty];
  const hasFreeShift = problem.loss.definition.ignoresCommonShift && !estimator.isNonConvex;
  const selectedBy = (half: FoldFit[]): Uint8Array[] => {
    const [columns, terms] = [new Uint8Array(job.settings.size), new Uint8Array(D?.rows ?? 0)];
    half.forEach(({ estimate }, point) => {
      const found = toDense(estimate as SparseEstimate, columns.length).coefficients;
      const values = hasFreeShift ? centreClasses(regression, found, points[point]) : found;
      for (let at = 0; at < columns.length; at++) columns[at] |= Number(values[at] !== 0);
      if (!D) return;
      const own = nonZeroTerms(D, takesGroups || tiesMagnitudes ? values.map(Math.abs) : values);
      for (let row = 0; row < terms.length; row++) terms[row] |= own[row];
    });
    return [columns, terms];
  };
  const tallies = findCandidates(regression, D, points);
  for (let half = 0; half < fits.length; half += 2) {
    const [one, other] = [selectedBy(fits[half]), selectedBy(fits[half + 1])];
    tallies.coefficients.addPair(one[0], other[0]);
    tallies.breaks?.addPair(one[1], other[1]);
  }
  return tallies;
}
