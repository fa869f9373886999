// The second-order model of a loss that is a sum of choices, each of one predictor among a set of them.
//
// Its Hessian is a sum of variances, one within each set. The variance of a union is that within its two parts,
// plus a multiple of the squared difference of their means. So if the sets are built by merging two at a time,
// and L gives that difference for each merge, the Hessian is Lᵀ diag(weights) L and the gradient −Lᵀ residuals.

/** In place of a set: the empty one. */
export const NONE = -1;

/** Sets are numbered: first each predictor by itself, then one whose mean is always 0, and then the merges. */
export class Contrasts {
  /** One for each merge. The weights are complete after `finish`. */
  readonly weights: number[] = [];
  readonly residuals: number[] = [];
  private readonly firsts: number[] = [];
  private readonly seconds: number[] = [];
  /** The second part's share of each union. */
  private readonly shares: number[] = [];
  /** For each set, the logarithm of its sum of risks, and how often choices are expected to fall in it. */
  private readonly logRisks: number[];
  private readonly expected: number[];
  private readonly zero: number;
  private means!: Float64Array;

  constructor(logRisks: Float64Array) {
    this.zero = logRisks.length;
    this.logRisks = [...logRisks, -Infinity];
    this.expected = this.logRisks.map(() => 0);
  }

  get rows(): number {
    return this.weights.length;
  }

  /** Returns the union. Choices of these weights have fallen in the two parts, and are known to be of the union. */
  merge(first: number, second: number, inFirst = 0, inSecond = 0): number {
    if (first === NONE || second === NONE) return Math.max(first, second);
    const [one, other] = [this.logRisks[first], this.logRisks[second]];
    const odds = Math.exp(-Math.abs(one - other));
    const share = (other > one ? 1 : odds) / (1 + odds);
    this.firsts.push(first);
    this.seconds.push(second);
    this.shares.push(share);
    this.weights.push(0);
    this.residuals.push(inSecond * (1 - share) - inFirst * share);
    this.expected.push(0);
    return this.logRisks.push(Math.max(one, other) + Math.log1p(odds)) - 1;
  }

  /**
   * Returns the union, in which a choice of this weight has fallen on `chosen`. It may be made in several equal
   * `turns`, in which the risk of `chosen` falls steadily towards 0.
   */
  choose(others: number, chosen: number, weight: number, turns = 1): number {
    const { expected, logRisks } = this;
    if (others === NONE) {
      expected[chosen] += weight;
      return chosen;
    }
    const [union, part] = [this.merge(others, chosen), weight / turns];
    for (let turn = 0; turn < turns; turn++) {
      const lead = logRisks[chosen] + Math.log1p(-turn / turns) - logRisks[others];
      const [hit, miss] = [1 / (1 + Math.exp(-lead)), 1 / (1 + Math.exp(lead))];
      this.weights[this.rows - 1] += part * hit * miss;
      this.residuals[this.rows - 1] += part * miss;
      expected[chosen] += part * hit;
      expected[others] += part * miss;
    }
    return union;
  }

  /** Adds curvature along the mean of a set, along which the loss has none. That changes no fixed point. */
  hold(set: number, weight: number): void {
    this.merge(this.zero, set);
    this.weights[this.rows - 1] = weight;
  }

  finish(): this {
    const { firsts, seconds, shares, weights, expected, zero } = this;
    // A least-squares problem needs a row.
    if (this.rows === 0) this.hold(0, 1);
    for (let merge = this.rows - 1; merge >= 0; merge--) {
      const inSecond = expected[zero + 1 + merge] * shares[merge];
      weights[merge] += inSecond * (1 - shares[merge]);
      expected[seconds[merge]] += inSecond;
      expected[firsts[merge]] += expected[zero + 1 + merge] - inSecond;
    }
    this.means = new Float64Array(expected.length);
    return this;
  }

  /** contrasts = Lv */
  multiply(values: Float64Array, contrasts: Float64Array): void {
    const { firsts, seconds, shares, means, zero } = this;
    means.set(values);
    means[zero] = 0;
    for (let merge = 0; merge < shares.length; merge++) {
      const first = means[firsts[merge]];
      const difference = (contrasts[merge] = means[seconds[merge]] - first);
      means[zero + 1 + merge] = first + shares[merge] * difference;
    }
  }

  /** values = Lᵀc */
  multiplyTransposed(contrasts: Float64Array, values: Float64Array): void {
    this.spread(contrasts);
    values.set(this.means.subarray(0, this.zero));
  }

  private spread(contrasts: Float64Array): void {
    const { firsts, seconds, shares, means: sums, zero } = this;
    sums.fill(0);
    for (let merge = shares.length - 1; merge >= 0; merge--) {
      const ofUnion = sums[zero + 1 + merge];
      const ofSecond = contrasts[merge] + shares[merge] * ofUnion;
      sums[seconds[merge]] += ofSecond;
      sums[firsts[merge]] += ofUnion - ofSecond;
    }
  }
}
