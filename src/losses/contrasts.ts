// The second-order model of a loss that is a sum of choices, each of one predictor among a set of them.
//
// Its Hessian is a sum of variances, one within each set. The variance of a union is that within its two parts,
// plus a multiple of the squared difference of their means. So if the sets are built by merging two at a time,
// and L gives that difference for each merge, the Hessian is Lᵀ diag(weights) L and the gradient −Lᵀ residuals.
import { sumRisks } from '../../kernels/host/regression/risk-sums/index.js';
import type { ChoiceTree } from './choice-tree.js';

/**
 * A set that is merged with the empty one gets this share of the last merge's residual as curvature along its mean,
 * where the loss has none. That keeps rounding from moving it, and changes no fixed point.
 */
const FLAT_SHARE = 1e-7;

/** The second risk's share of the sum of two. `lead` is its shift minus the first's. */
const shareOf = (first: number, second: number, lead: number): number =>
  lead === 0 ? second / (first + second) : 1 / (1 + (first / second) * Math.exp(-lead));

export class Contrasts {
  /** One for each merge. */
  readonly rows: number;
  readonly weights: Float64Array;
  readonly residuals: Float64Array;
  private readonly merges: Int32Array;
  /** The second part's share of each union. */
  private readonly shares: Float64Array;
  private readonly means: Float64Array;
  private readonly empty: number;

  constructor(tree: ChoiceTree, predictors: Float64Array) {
    this.merges = tree.merges;
    this.rows = tree.merges.length / 2;
    this.empty = predictors.length;
    [this.weights, this.residuals, this.shares] = [0, 1, 2].map(() => new Float64Array(this.rows));
    this.means = new Float64Array(this.empty + 1 + this.rows);
    sumRisks(tree, predictors, ({ sets: { risks, shifts, hazards } }) => {
      this.addTerms(tree, risks, shifts);
      this.addMerges(tree, risks, shifts, hazards);
    });
  }

  /** contrasts = Lv */
  multiply(values: Float64Array, contrasts: Float64Array): void {
    const { merges, shares, means, empty } = this;
    means.set(values);
    means[empty] = 0;
    for (let merge = 0; merge < shares.length; merge++) {
      const first = means[merges[2 * merge]];
      const difference = (contrasts[merge] = means[merges[2 * merge + 1]] - first);
      means[empty + 1 + merge] = first + shares[merge] * difference;
    }
  }

  /** values = Lᵀc */
  multiplyTransposed(contrasts: Float64Array, values: Float64Array): void {
    this.spread(contrasts);
    values.set(this.means.subarray(0, this.empty));
  }

  private spread(contrasts: Float64Array): void {
    const { merges, shares, means: sums, empty } = this;
    sums.fill(0);
    for (let merge = shares.length - 1; merge >= 0; merge--) {
      const ofUnion = sums[empty + 1 + merge];
      const ofSecond = contrasts[merge] + shares[merge] * ofUnion;
      sums[merges[2 * merge + 1]] += ofSecond;
      sums[merges[2 * merge]] += ofUnion - ofSecond;
    }
  }

  /** Adds the weight and residual of each choice between two sets, at the merge that joins them. */
  private addTerms(
    { terms, factors, unions }: ChoiceTree,
    risks: Float64Array,
    shifts: Float64Array,
  ): void {
    const { weights, residuals, empty } = this;
    for (let term = 0; term < unions.length; term++) {
      const others = terms[2 * term];
      if (others === empty) continue;
      const chosen = factors[2 * term + 1] * risks[terms[2 * term + 1]];
      const lead = shifts[terms[2 * term + 1]] - shifts[others];
      const missed = factors[2 * term] * shareOf(chosen, risks[others], -lead);
      weights[unions[term]] += missed * shareOf(risks[others], chosen, lead);
      residuals[unions[term]] += missed;
    }
  }

  /** Adds the weight and residual of the choices that fall within each union. */
  private addMerges(
    { observed }: ChoiceTree,
    risks: Float64Array,
    shifts: Float64Array,
    hazards: Float64Array,
  ): void {
    const { merges, weights, residuals, shares, empty } = this;
    for (let merge = 0; merge < shares.length; merge++) {
      const first = merges[2 * merge];
      const second = merges[2 * merge + 1];
      if (first === empty) {
        weights[merge] = merge > 0 ? FLAT_SHARE * residuals[merge - 1] : 1;
        continue;
      }
      const lead = shifts[second] - shifts[first];
      const share = (shares[merge] = shareOf(risks[first], risks[second], lead));
      const rest = shareOf(risks[second], risks[first], -lead);
      weights[merge] += risks[empty + 1 + merge] * hazards[empty + 1 + merge] * share * rest;
      residuals[merge] += observed[2 * merge + 1] * rest - observed[2 * merge] * share;
    }
  }
}
