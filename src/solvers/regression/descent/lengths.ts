// Chooses between the long and the short Barzilai–Borwein step length, by Frassoldati, Zanni and
// Zanghirati's rule, with Bonettini, Zanella and Zanni's adaptive threshold. On correlated columns
// it takes far fewer steps than the long length alone.

/** A short step uses the smallest of this many recent short lengths, as in those papers. */
const MEMORY = 3;

export class Lengths {
  private readonly shorts: number[] = [];
  private threshold = 0.5;

  choose(long: number, short: number): number {
    if (!(short > 0)) return long;
    if (this.shorts.push(short) > MEMORY) this.shorts.shift();
    const takesShort = short < this.threshold * long;
    this.threshold *= takesShort ? 0.9 : 1.1;
    return takesShort ? Math.min(...this.shorts) : long;
  }
}
