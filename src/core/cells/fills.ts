// Detects fill values: numbers such as -999 that probably stand for missing values, but are read as
// numbers.
import { groupBy } from '../group-by.js';
import { listNames } from '../names.js';
import { offerAsMark } from './missing.js';

/** Nines, the codes of surveys and of well logs, and the limits of integers. */
const CODE =
  /^-?(9+[789](\.9+)?|9\.99+|7{3,}|8{3,}|999\.25|3276[78]|65535|214748364[78]|4294967295)$|^-[19]$|^255$/;
/** Beyond any measurement: netCDF's 9.97e36, the largest float32, 1e20 and their like. */
const ENORMOUS = 1e19;
/** A code at least this large is reported even if there are no other values to compare it with. */
const SUSPICIOUS_SIZE = 999;
/**
 * The distinct values needed to trust a column's range. With fewer, ordinary values would look like
 * outliers.
 */
const FEWEST_OTHERS = 4;
/**
 * A value that is not a known code is reported only if it lies this many ranges away from the rest.
 */
const FAR = 100;
const MOST_CODES = 6;

function isCode(value: number): boolean {
  // -999.9 may have been through float32, which keeps seven digits.
  const written = Number.isInteger(value) ? value : Number(value.toPrecision(7));
  return Math.abs(value) >= ENORMOUS || CODE.test(String(written));
}

/** The least and the greatest few distinct values, in order. All of them, if they are few. */
function extremesOf(values: Float64Array): number[] {
  const count = MOST_CODES + FEWEST_OTHERS;
  const [least, greatest] = [1, -1].map((sign) => {
    const found = new Array<number>(count).fill(Infinity);
    for (let row = 0; row < values.length; row++) {
      const value = sign * values[row];
      if (!(value < found[count - 1]) || value === -Infinity || found.includes(value)) continue;
      let at = count - 1;
      for (; at > 0 && found[at - 1] > value; at--) found[at] = found[at - 1];
      found[at] = value;
    }
    return found.filter(Number.isFinite).map((value) => sign * value);
  });
  return [...new Set([...least, ...greatest.reverse()])];
}

const endsOf = (sorted: number[]): number[] =>
  sorted.filter((_, at) => at === 0 || at === sorted.length - 1);

/** How far a value lies beyond others, in units of their range. */
function distanceFrom(sorted: number[], value: number): number {
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  return Math.max(low - value, value - high) / (high - low);
}

/** The extreme values that look like fills: codes that stand apart, and whatever lies very far out. */
export function findFills(values: Float64Array): number[] {
  const codes: number[] = [];
  let rest = extremesOf(values);
  while (codes.length < MOST_CODES && endsOf(rest).some(isCode)) {
    codes.push(...endsOf(rest).filter(isCode));
    rest = rest.filter((value) => !codes.includes(value));
  }
  const isApart = (code: number): boolean => {
    // A negative code in a column with no other negative value. -1 is often real, so it needs more
    // values as evidence.
    if (code < 0 && rest[0] >= 0 && (code < -1 || rest.length >= FEWEST_OTHERS)) return true;
    return rest.length > 1 ? distanceFrom(rest, code) > 1 : Math.abs(code) >= SUSPICIOUS_SIZE;
  };
  const isFarOut = (end: number): boolean => {
    const others = rest.filter((value) => value !== end);
    return others.length >= FEWEST_OTHERS && distanceFrom(others, end) > FAR;
  };
  return [...codes.filter(isApart), ...endsOf(rest).filter(isFarOut)];
}

/** Gathers the fills of a table's columns, to warn of each once however many columns have it. */
export class Fills {
  private readonly found: { name: string; fill: number }[] = [];

  note(name: string, values: Float64Array): void {
    for (const fill of findFills(values)) this.found.push({ name, fill });
  }

  describe(): string[] {
    const byFill = groupBy(this.found, ({ fill }) => fill);
    return [...byFill].slice(0, MOST_CODES).map(([fill, columns]) => {
      const names = columns.map(({ name }) => `"${name}"`);
      const place = `${names.length > 1 ? 'columns' : 'column'} ${listNames(names)}`;
      return `In ${place}, ${fill} is unlike the other values, and was taken as it stands. ${offerAsMark(fill)}`;
    });
  }
}
