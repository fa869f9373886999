// Numbers such as -999, which stand in a column for its missing values and are read as values.
import { listNames } from '../names.js';
import { offerAsMark } from './missing.js';

/** Nines, the codes of surveys and of well logs, and the limits of integers. */
const CODE =
  /^-?(9+[789](\.9+)?|9\.99+|7{3,}|8{3,}|999\.25|3276[78]|65535|214748364[78]|4294967295)$|^-[19]$|^255$/;
/** Beyond any measurement: netCDF's 9.97e36, the largest float32, 1e20 and their like. */
const ENORMOUS = 1e19;
/** A code of this size is seldom a value, even with no others to compare it with. */
const TELLING = 999;
/** So many distinct values show the range of a column. Judgements, as are the two below. */
const FEWEST_OTHERS = 4;
/** A value that is no code must lie so many times that range away. */
const FAR = 100;
const MOST_CODES = 6;

function isCode(value: number): boolean {
  // -999.9 may have been through float32, which keeps seven digits.
  const written = Number.isInteger(value) ? value : Number(value.toPrecision(7));
  return Math.abs(value) >= ENORMOUS || CODE.test(String(written));
}

interface Survey {
  low: number;
  high: number;
  /** Those two, once each. */
  ends: number[];
  /** Counted up to a few. */
  distinct: number;
}

/** Of the finite values that are not `excluded`. */
function survey(values: Float64Array, excluded: number[]): Survey {
  let [low, high] = [Infinity, -Infinity];
  const distinct = new Set<number>();
  for (const value of values) {
    if (!Number.isFinite(value) || excluded.includes(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
    if (distinct.size < FEWEST_OTHERS) distinct.add(value);
  }
  return {
    low,
    high,
    distinct: distinct.size,
    ends: distinct.size ? [...new Set([low, high])] : [],
  };
}

/** The extreme values that look like fills: codes that stand apart, and whatever lies very far out. */
export function findFills(values: Float64Array): number[] {
  const codes: number[] = [];
  let rest = survey(values, codes);
  while (codes.length < MOST_CODES && rest.ends.some(isCode)) {
    codes.push(...rest.ends.filter(isCode));
    rest = survey(values, codes);
  }
  const { low, high, distinct, ends } = rest;
  const isApart = (code: number): boolean => {
    const isTelling = Math.abs(code) >= TELLING;
    if (distinct === 0) return isTelling;
    // A negative code among values that never are: -1 needs more of them to show that.
    if (code < 0 && low >= 0 && (code < -1 || distinct >= FEWEST_OTHERS)) return true;
    return Math.max(low - code, code - high) > high - low && (isTelling || distinct > 1);
  };
  const isFarOut = (end: number): boolean => {
    const others = survey(values, [...codes, end]);
    const gap = Math.max(others.low - end, end - others.high);
    return others.distinct >= FEWEST_OTHERS && gap > FAR * (others.high - others.low);
  };
  return [...codes.filter(isApart), ...ends.filter(isFarOut)];
}

/** Gathers the fills of a table's columns, to warn of each once however many columns have it. */
export class Fills {
  private readonly columns = new Map<number, string[]>();

  note(name: string, values: Float64Array): void {
    for (const fill of findFills(values)) {
      if (!this.columns.has(fill)) this.columns.set(fill, []);
      this.columns.get(fill)!.push(`"${name}"`);
    }
  }

  describe(): string[] {
    return [...this.columns].slice(0, MOST_CODES).map(([fill, names]) => {
      const place = `${names.length > 1 ? 'columns' : 'column'} ${listNames(names)}`;
      return `In ${place}, ${fill} is unlike the other values, and was taken as it stands. ${offerAsMark(fill)}`;
    });
  }
}
