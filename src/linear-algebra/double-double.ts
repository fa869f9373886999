// Vectors of about 32 digits. Each entry is the unevaluated sum of two float64s, and the rounding error
// of every sum and product is recovered exactly, by Knuth's and Dekker's identities.

/** A number as its nearest float64, and what that leaves. */
export type Precise = readonly [high: number, low: number];

/** Cuts a float64 into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

function sumError(a: number, b: number, sum: number): number {
  const part = sum - a;
  return a - (sum - part) + (b - part);
}

function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

export function negate([high, low]: Precise): Precise {
  return [-high, -low];
}

export function divide(a: Precise, b: Precise): Precise {
  const quotient = a[0] / b[0];
  const product = quotient * b[0];
  const rest = a[0] - product - productError(quotient, b[0], product) + a[1] - quotient * b[1];
  return [quotient, rest / b[0]];
}

export class PreciseVector {
  constructor(
    readonly high: Float64Array,
    readonly low: Float64Array = new Float64Array(high.length),
  ) {}

  static zeros(length: number): PreciseVector {
    return new PreciseVector(new Float64Array(length));
  }

  at(index: number): Precise {
    return [this.high[index], this.low[index]];
  }

  /** Adds the product of two numbers, each in its two parts, to one entry. */
  addProduct(index: number, a: number, aLow: number, b: number, bLow: number): void {
    const { high, low } = this;
    const product = a * b;
    const sum = high[index] + product;
    const error =
      sumError(high[index], product, sum) +
      (low[index] + (productError(a, b, product) + (a * bLow + aLow * b)));
    high[index] = sum + error;
    low[index] = sumError(sum, error, high[index]);
  }

  /** Adds factor · source, which may be shorter, to the first entries. */
  addMultiple([factor, factorLow]: Precise, { high, low }: PreciseVector): this {
    if (factor === 0) return this;
    for (let at = 0; at < high.length; at++)
      this.addProduct(at, factor, factorLow, high[at], low[at]);
    return this;
  }

  /** The dot product over this vector's entries. The other may be longer. */
  dot(other: PreciseVector): Precise {
    const { high, low } = this;
    let sum = 0;
    let errors = 0;
    for (let at = 0; at < high.length; at++) {
      const product = high[at] * other.high[at];
      const next = sum + product;
      errors +=
        sumError(sum, product, next) +
        productError(high[at], other.high[at], product) +
        (high[at] * other.low[at] + low[at] * other.high[at]);
      sum = next;
    }
    return [sum + errors, sumError(sum, errors, sum + errors)];
  }
}
