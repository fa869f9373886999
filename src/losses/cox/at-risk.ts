// A risk set as rows join and leave it: the sum of their risks w·exp η, and the hazard that each has met.
//
// Both are running sums, whose differences lose digits once their terms span many orders of magnitude. So
// whenever the total has grown or shrunk that far, every row is settled and the sums begin again. That also
// keeps exp η from overflowing.

/** The factor by which the total may vary. Three digits are then lost at most. */
const BAND = 1e3;

export class AtRisk {
  /** Each member's risk, and their sum. Both are in units of exp(shift). */
  readonly risks: Float64Array;
  total = 0;
  shift = 0;
  size = 0;
  private readonly members: Int32Array;
  private readonly places: Int32Array;
  /** The cumulative hazard, and what it was when each member joined. */
  private hazard = 0;
  private readonly marks: Float64Array;
  private least = 0;
  private most = 0;
  private linear!: Float64Array;
  private expected!: Float64Array;

  constructor(private readonly weights: Float64Array) {
    const { length } = weights;
    [this.risks, this.marks] = [new Float64Array(length), new Float64Array(length)];
    [this.members, this.places] = [new Int32Array(length), new Int32Array(length)];
  }

  /** `expected` gathers each row's risk times the hazard that it meets, by the time that it has left. */
  begin(linear: Float64Array, expected: Float64Array): void {
    this.linear = linear;
    this.expected = expected.fill(0);
  }

  join(row: number): void {
    this.members[(this.places[row] = this.size++)] = row;
    this.marks[row] = this.hazard;
    this.total += this.risks[row] = this.weights[row] * Math.exp(this.linear[row] - this.shift);
    if (this.total > this.most) this.most = this.total;
    if (this.size === 1 || this.total > BAND * this.least) this.restart();
  }

  leave(row: number): void {
    const { members, places } = this;
    this.settle(row);
    const last = (members[places[row]] = members[--this.size]);
    places[last] = places[row];
    this.total -= this.risks[row];
    if (this.total < this.least) this.least = this.total;
    if (BAND * this.total < this.most) this.restart();
  }

  empty(): void {
    for (let at = 0; at < this.size; at++) this.settle(this.members[at]);
    this.size = this.total = 0;
  }

  meet(hazard: number): void {
    this.hazard += hazard;
  }

  private settle(row: number): void {
    const met = this.hazard - this.marks[row];
    // The risk of a row that has only just joined may have overflowed.
    if (met !== 0) this.expected[row] += this.risks[row] * met;
  }

  private restart(): void {
    const { members, size, linear, weights, risks, marks } = this;
    let shift = -Infinity;
    let total = 0;
    for (let at = 0; at < size; at++) {
      this.settle(members[at]);
      shift = Math.max(shift, linear[members[at]]);
    }
    for (let at = 0; at < size; at++) {
      const row = members[at];
      total += risks[row] = weights[row] * Math.exp(linear[row] - shift);
      marks[row] = 0;
    }
    this.hazard = 0;
    this.shift = shift;
    this.total = this.least = this.most = total;
  }
}
