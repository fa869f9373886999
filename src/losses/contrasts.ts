// A Hessian that is a sum of weighted variances, as H = Lᵀ diag(weights) L.
//
// The variance of a union is that within its two parts, plus a multiple of the squared difference of their
// means. So L merges sets two at a time: one place gets that difference, and the other the union's mean.
// Where the sets are nested this is exact, and costs two additions for each value.

/**
 * The loss is flat along the mean of a whole tree. It gets this share of the tree's curvature, which keeps
 * rounding from moving a column that lies along it, and changes no fixed point.
 */
const FLAT_SHARE = 1e-7;

export class Contrasts {
  /** The curvature along the contrast that ends up in each place. */
  readonly weights: Float64Array;
  /** Unset if H only approximates the Hessian. */
  isExact = true;
  private readonly kept: Int32Array;
  private readonly added: Int32Array;
  private readonly shares: Float64Array;
  private count = 0;

  constructor(size: number) {
    this.weights = new Float64Array(size);
    [this.kept, this.added] = [new Int32Array(size), new Int32Array(size)];
    this.shares = new Float64Array(size);
  }

  /** Sets are named by the places of their means. `added` makes up `share` of the union, which takes the name `kept`. */
  merge(kept: number, added: number, share: number, weight: number): void {
    const { weights } = this;
    weights[kept] += weights[added] + FLAT_SHARE * weight;
    weights[added] = weight;
    this.kept[this.count] = kept;
    this.added[this.count] = added;
    this.shares[this.count++] = share;
  }

  /** v ← Lv */
  multiply(values: Float64Array): void {
    const { kept, added, shares, count } = this;
    for (let at = 0; at < count; at++) {
      const difference = (values[added[at]] -= values[kept[at]]);
      values[kept[at]] += shares[at] * difference;
    }
  }

  /** v ← Lᵀv */
  multiplyTransposed(values: Float64Array): void {
    const { kept, added, shares, count } = this;
    for (let at = count - 1; at >= 0; at--) {
      const part = (values[added[at]] += shares[at] * values[kept[at]]);
      values[kept[at]] -= part;
    }
  }

  /** v ← L⁻ᵀv */
  solveTransposed(values: Float64Array): void {
    const { kept, added, shares, count } = this;
    for (let at = 0; at < count; at++) {
      const sum = (values[kept[at]] += values[added[at]]);
      values[added[at]] -= shares[at] * sum;
    }
  }
}
