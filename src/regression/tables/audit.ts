// Gathers all that is wrong with a table, so that one run reports every bad column.
import type { Column } from '../../core/cells/column.js';
import { Fills } from '../../core/cells/fills.js';
import { offerAsLabel } from '../../core/cells/missing.js';
import { formatCount, plainText } from '../../core/display.js';
import { FusefitError, invalidInput } from '../../core/errors.js';
import { listNames } from '../../core/names.js';
import { readQuantities, type Source } from './source.js';

/** Later problems get only their column's name, or a wide table would fill many screens. */
const MOST_DETAILED = 30;

const MISSING = 'the value is missing. Fill it in, or leave out such rows with dropMissing.';

interface Cells {
  name: string;
  /** The first such row. */
  row: number;
  count: number;
}

export class Audit {
  readonly warnings: string[] = [];
  /** 1 for each row that lacks a value. */
  private readonly isIncomplete: Uint8Array;
  private readonly gaps: (Cells & { advice?: string })[] = [];
  private readonly fills = new Fills();
  private readonly problems: (Cells & { text: string; advice?: string })[] = [];

  constructor(
    readonly source: Source,
    private readonly allowsMissing: boolean,
  ) {
    this.isIncomplete = new Uint8Array(source.rows);
  }

  readonly warn = (warning: string): void => {
    this.warnings.push(warning);
  };

  /** Notes the rows of a column that are bad. `describe` says why the first is. */
  refuse(name: string, isBad: (row: number) => boolean, describe: (row: number) => string): void {
    const found = this.find(name, isBad);
    if (found) this.problems.push({ ...found, text: describe(found.row) });
  }

  noteMissing(name: string, { kind, values }: Column): void {
    const found = this.find(name, (row) => Number.isNaN(values[row]));
    if (!found) return;
    values.forEach((value, row) => (this.isIncomplete[row] ||= Number(Number.isNaN(value))));
    // Among words, NA may be North America.
    const mark =
      kind === 'text' && !this.source.missing
        ? this.source.labels(name).find((label, row) => label && Number.isNaN(values[row]))
        : undefined;
    const advice = mark && offerAsLabel(mark);
    if (this.allowsMissing) this.gaps.push({ ...found, advice });
    else this.problems.push({ ...found, text: advice ? `${MISSING} ${advice}` : MISSING });
  }

  /** `advice` is for a column with several non-numeric cells, which may be deliberate. */
  requireValues(name: string, column: Column, advice?: string): void {
    const { values, faults, note } = column;
    if (faults.length > 0) {
      const { count } = this.find(name, (row) => Math.abs(values[row]) === Infinity)!;
      this.problems.push({ name, row: faults[0].row, count, text: faults[0].problem, advice });
    }
    if (note) this.warn(`In column "${name}", ${note}`);
    if (column.kind === 'number' && !this.source.isSmall?.(name)) this.fills.note(name, values);
    this.noteMissing(name, column);
  }

  /** Reads a column that must hold numbers, or one that must hold dates. */
  read(name: string, kind: 'number' | 'date' = 'number'): Column {
    const column = kind === 'date' ? this.source.read(name) : readQuantities(this.source, name);
    this.requireValues(name, column);
    if ((column.kind === 'date') !== (kind === 'date')) {
      const found = kind === 'date' ? 'number' : 'date';
      this.refuse(
        name,
        (row) => Number.isFinite(column.values[row]),
        () =>
          `the value is a ${found}, where a ${kind} is needed. Check that it is the right column.`,
      );
    }
    return column;
  }

  /** The columns that lack values, each with how many, the emptiest first, as the end of a sentence. */
  describeGaps(): string {
    const gaps = this.gaps.toSorted((a, b) => b.count - a.count);
    const list = listNames(gaps.map(({ name, count }) => `${count} in "${name}"`));
    return `${list}. ${gaps.find(({ advice }) => advice)?.advice ?? ''}`.trim();
  }

  warnOfFills(): void {
    this.warnings.push(...this.fills.describe());
  }

  private throwProblems(): void {
    const { problems, source } = this;
    if (problems.length === 0) return;
    const errors = problems
      .slice(0, MOST_DETAILED)
      .map(({ row, name, text }) => source.cellError(row, name, text));
    const lines = errors.map(({ message }, at) => {
      const { count, advice = '' } = problems[at];
      return count > 1
        ? `${message} The column has ${count} such cells. ${advice}`.trim()
        : message;
    });
    if (lines.length === 1) throw new FusefitError(errors[0].code, lines[0]);
    const rest = new Set(problems.slice(MOST_DETAILED).map(({ name }) => `"${name}"`));
    if (rest.size > 0) lines.push(`There are more in ${[...rest].join(', ')}.`);
    const count = formatCount(new Set(problems.map(({ name }) => name)).size, 'bad column');
    const list = lines.map((line) => `\n- ${plainText(line)}`).join('');
    throw new FusefitError(errors[0].code, `${source.file} has ${count}:${list}`);
  }

  /** Once every column has been seen: throws any problems, and gives the rows that lack nothing. */
  conclude(): number[] {
    this.throwProblems();
    this.warnOfFills();
    const { isIncomplete } = this;
    const rows: number[] = [];
    for (let row = 0; row < isIncomplete.length; row++) if (!isIncomplete[row]) rows.push(row);
    return rows;
  }

  /** `conclude`, for the rows to learn from. */
  completeRows(): number[] {
    const kept = this.conclude();
    const { file, rows } = this.source;
    if (kept.length === 0) {
      throw invalidInput(
        `${file} has a missing value in every row: ${this.describeGaps()} Fill some in, or leave out a column with exclude.`,
      );
    }
    if (kept.length < rows) {
      const count = formatCount(rows - kept.length, 'row');
      this.warn(`Missing values left out ${count} of ${rows}: ${this.describeGaps()}`);
    }
    return kept;
  }

  private find(name: string, test: (row: number) => boolean): Cells | undefined {
    let found: Cells | undefined;
    for (let row = 0; row < this.source.rows; row++) {
      if (test(row)) (found ??= { name, row, count: 0 }).count++;
    }
    return found;
  }
}
