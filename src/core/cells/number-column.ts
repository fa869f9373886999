// Reads a column of numbers. Its unit, and whether 1,234 is over a thousand, are inferred from the
// whole column.
import { describeValue } from '../errors.js';
import { type Amount, looksNumeric, readAmount } from './amounts.js';
import { type Cell, isBlank, remembering, textOf } from './cell.js';
import { offerAsMark } from './missing.js';
import {
  type DecimalMark,
  hasTwoReadings,
  otherMark,
  readPlain,
  readWord,
  UNREADABLE,
} from './numbers.js';

export interface NumberColumn {
  /** NaN is missing and infinity unreadable. */
  values: Float64Array;
  unit: string;
  /** The cells that have the shape of a number, even if they cannot be read as one. */
  numeric: number;
  describeFault(row: number): string;
}

const NAME_THE_MARK = "with --decimal (decimal: '.' or ',').";
/** Currencies of countries where a comma separates thousands. */
const POINT_CURRENCY = /^(US|A|C|NZ)?[$£¥₹]$|^(USD|GBP)$/;

function usualUnit(counts: Map<string, number>): string {
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0] ?? '';
}

/** Missing cells are blank. */
export function readNumbers(
  cells: readonly Cell[],
  mark: DecimalMark,
  isMarkGiven: boolean,
): NumberColumn {
  const amountOf = remembering((cell) => readAmount(cell, mark));
  const isGrouped = ({ digits }: Amount): boolean => readPlain(digits, mark) === undefined;
  const units = new Map<string, number>();
  // 1,234 counts as thousands only in a column that has the like of 1,234.5 or 1,234,567.
  let hasThousands = false;
  for (const cell of cells) {
    const amount = amountOf(cell);
    if (amount?.value) units.set(amount.unit, (units.get(amount.unit) ?? 0) + 1);
    hasThousands ||= amount !== undefined && isGrouped(amount) && !hasTwoReadings(amount.digits);
  }
  const unit = usualUnit(units);
  const usesPoint = POINT_CURRENCY.test(unit);
  const isAmbiguous = (amount: Amount): boolean =>
    !isMarkGiven &&
    !hasThousands &&
    (usesPoint ? mark === ',' : isGrouped(amount)) &&
    hasTwoReadings(amount.digits);

  const classify = remembering((cell): [value: number, isNumeric: boolean] => {
    const amount = amountOf(cell);
    if (!amount) {
      const value = readWord(cell, isBlank);
      return [value, value === UNREADABLE ? looksNumeric(cell) : value >= 0];
    }
    // Zero is zero in any unit.
    const hasOtherUnit = amount.unit !== unit && Boolean(amount.value);
    return [hasOtherUnit || isAmbiguous(amount) ? UNREADABLE : amount.value, true];
  });
  let numeric = 0;
  const values = new Float64Array(cells.length);
  cells.forEach((cell, row) => {
    const [value, isNumeric] = classify(cell);
    values[row] = value;
    numeric += Number(isNumeric);
  });

  const describeFault = (row: number): string => {
    const [shown, amount] = [describeValue(textOf(cells[row])), amountOf(cells[row])];
    if (amount && amount.unit !== unit) {
      const others = unit ? `are in ${unit}` : 'are bare numbers';
      return `${shown} is not written as others in its column, which ${others}. Write them all in one way.`;
    }
    if (amount && isAmbiguous(amount)) {
      const separator = /[.,]/.exec(textOf(amount.digits))?.[0];
      return `${shown} is ambiguous: "${separator}" may mark decimals or thousands. Name the decimal mark ${NAME_THE_MARK}`;
    }
    if (Number.isFinite(readAmount(cells[row], otherMark(mark))?.value)) {
      return `${shown} does not have "${mark}" as its decimal mark, as this table was taken to. Use one mark throughout, and name it ${NAME_THE_MARK}`;
    }
    return `${shown} is not a finite number. Correct it, or leave out the column. ${offerAsMark(cells[row])}`;
  };
  return { values, unit, numeric, describeFault };
}
