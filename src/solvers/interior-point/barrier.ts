// The interior-point view of Σ λₖ|zₖ|, z = Tβ. Each zₖ is split as z⁺ − z⁻, its multiplier u has the
// slacks s⁺ = λ − u and s⁻ = λ + u, and the products z⁺s⁺ and z⁻s⁻ are driven to 0 together.
// Eliminating all but β from a Newton step leaves Δu = Θ(TΔβ + h), with Θ = 1 / (z⁺/s⁺ + z⁻/s⁻).

/** A step for every row; the slacks move by ∓`dual`. */
export interface BarrierStep {
  plus: Float64Array;
  minus: Float64Array;
  dual: Float64Array;
}

export class Barrier {
  /** u. Kept beside the slacks, as neither gives the other accurately when λ is far from u. */
  readonly dual: Float64Array;
  /** Θ. */
  readonly stiffness: Float64Array;
  private readonly plus: Float64Array;
  private readonly minus: Float64Array;
  private readonly upperSlack: Float64Array;
  private readonly lowerSlack: Float64Array;

  /** Starts at the given z, with every product equal to `product`. */
  constructor(
    bounds: Float64Array,
    private readonly compliance: Float64Array,
    z: Float64Array,
    product: number,
  ) {
    const array = (): Float64Array => new Float64Array(bounds.length);
    [this.dual, this.stiffness, this.plus, this.minus] = [array(), array(), array(), array()];
    [this.upperSlack, this.lowerSlack] = [array(), array()];
    bounds.forEach((bound, row) => {
      const width = product / bound;
      const size = Math.abs(z[row]);
      const radius = Math.hypot(width, size);
      const smaller = (width + width * (width / (radius + size))) / 2;
      this.plus[row] = smaller + Math.max(z[row], 0);
      this.minus[row] = smaller + Math.max(-z[row], 0);
      this.upperSlack[row] = product / this.plus[row];
      this.lowerSlack[row] = product / this.minus[row];
      this.dual[row] = bound * (z[row] / (width + radius));
    });
    this.updateStiffness();
  }

  emptyStep(): BarrierStep {
    const array = (): Float64Array => new Float64Array(this.dual.length);
    return { plus: array(), minus: array(), dual: array() };
  }

  /** The sum of all products, after going `length` along `step` if one is given. */
  gap(step?: BarrierStep, length = 0): number {
    const { plus, minus, upperSlack, lowerSlack } = this;
    let sum = 0;
    for (let row = 0; row < plus.length; row++) {
      const dual = step ? length * step.dual[row] : 0;
      sum += (plus[row] + (step ? length * step.plus[row] : 0)) * (upperSlack[row] - dual);
      sum += (minus[row] + (step ? length * step.minus[row] : 0)) * (lowerSlack[row] + dual);
    }
    return sum;
  }

  /** uᵀz, which never exceeds Σ λ|z|. */
  support(): number {
    return this.dual.reduce((sum, dual, row) => sum + dual * (this.plus[row] - this.minus[row]), 0);
  }

  /** Begins a step that takes every product to `target`, as if β stood still. */
  aim(step: BarrierStep, target: number, predicted?: BarrierStep): void {
    const { plus, minus, upperSlack, lowerSlack, stiffness } = this;
    for (let row = 0; row < plus.length; row++) {
      // Mehrotra's correction: the second-order terms that the predicted step left behind.
      const upper = predicted ? predicted.plus[row] * predicted.dual[row] : 0;
      const lower = predicted ? predicted.minus[row] * predicted.dual[row] : 0;
      const rise = (target + upper) / upperSlack[row] - plus[row];
      const fall = (target - lower) / lowerSlack[row] - minus[row];
      const dual = stiffness[row] * (fall - rise);
      step.dual[row] = dual;
      step.plus[row] = rise + (plus[row] / upperSlack[row]) * dual;
      step.minus[row] = fall - (minus[row] / lowerSlack[row]) * dual;
    }
  }

  /** Adds to a step what a change of Tβ brings. */
  follow(step: BarrierStep, change: Float64Array): void {
    const { plus, minus, upperSlack, lowerSlack, stiffness } = this;
    for (let row = 0; row < plus.length; row++) {
      const dual = stiffness[row] * change[row];
      step.dual[row] += dual;
      step.plus[row] += (plus[row] / upperSlack[row]) * dual;
      step.minus[row] -= (minus[row] / lowerSlack[row]) * dual;
    }
  }

  /** How far a step can go before anything reaches 0. */
  reach(step: BarrierStep): number {
    const { plus, minus, upperSlack, lowerSlack } = this;
    let rate = 0;
    for (let row = 0; row < plus.length; row++) {
      const dual = step.dual[row];
      const slackRate = dual > 0 ? dual / upperSlack[row] : -dual / lowerSlack[row];
      rate = Math.max(rate, slackRate, -step.plus[row] / plus[row], -step.minus[row] / minus[row]);
    }
    return 1 / rate;
  }

  advance(step: BarrierStep, length: number): void {
    for (let row = 0; row < this.dual.length; row++) {
      this.plus[row] += length * step.plus[row];
      this.minus[row] += length * step.minus[row];
      this.dual[row] += length * step.dual[row];
      this.upperSlack[row] -= length * step.dual[row];
      this.lowerSlack[row] += length * step.dual[row];
    }
    this.updateStiffness();
  }

  /**
   * The sign that each z is heading for, judged free of any scale by a step aimed at 0: that takes
   * all of a vanishing z, none of a lasting one, and half of one that only just vanishes.
   */
  limitingSigns(predicted: BarrierStep): Int8Array {
    const { plus, minus } = this;
    return Int8Array.from(plus, (_, row) => {
      const sign = plus[row] > minus[row] ? 1 : -1;
      const taken =
        sign > 0 ? -predicted.plus[row] / plus[row] : -predicted.minus[row] / minus[row];
      // A multiplier well inside its bounds settles it, even if rounding has spoilt the step.
      const isInside = Math.min(plus[row], minus[row]) > 0.01 * Math.max(plus[row], minus[row]);
      return isInside || taken > 0.25 ? 0 : sign;
    });
  }

  private updateStiffness(): void {
    const { plus, minus, upperSlack, lowerSlack, stiffness } = this;
    for (let row = 0; row < plus.length; row++) {
      stiffness[row] =
        1 / (plus[row] / upperSlack[row] + minus[row] / lowerSlack[row] + this.compliance[row]);
    }
  }
}
