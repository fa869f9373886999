// Plans a sparse QR factorisation by minimum degree. Rows are sets of columns; eliminating a column
// merges the sets that hold it into a front, which without that column is a set again.
import { FusefitError } from '../../../runtime/error.js';

/** A larger R is refused. The plan takes some tens of bytes an entry, so this is about a gigabyte. */
const MAXIMUM_ENTRIES = 2 ** 25;

/** Where the non-zeros of a matrix lie, in compressed rows. */
export interface Pattern {
  rows: number;
  columns: number;
  starts: Int32Array;
  indices: Int32Array;
}

/** One step of the factorisation, which yields one row of R. */
export interface Front {
  /** The pivot, then the columns still to come, in the order of their elimination. */
  columns: number[];
  /** The rows of the matrix that enter here. */
  rows: number[];
  /** The fronts whose remainders enter here. */
  children: Front[];
}

/** Columns by degree. Entries go stale when a degree changes, and are skipped. */
class DegreeQueue {
  private readonly buckets: number[][];
  private readonly degrees: Int32Array;
  private lowest = 0;

  constructor(size: number) {
    this.buckets = Array.from({ length: size }, () => []);
    this.degrees = new Int32Array(size).fill(-1);
  }

  set(column: number, bound: number): void {
    const degree = Math.min(bound, this.buckets.length - 1);
    this.degrees[column] = degree;
    this.buckets[degree].push(column);
    this.lowest = Math.min(this.lowest, degree);
  }

  take(): number {
    for (;;) {
      const column = this.buckets[this.lowest].pop();
      if (column === undefined) this.lowest++;
      else if (this.degrees[column] === this.lowest) {
        this.degrees[column] = -1;
        return column;
      }
    }
  }
}

interface ColumnSet {
  members: ArrayLike<number> & Iterable<number>;
  /** A row's number, or the front that left this remainder. */
  source: number | Front;
  merged: boolean;
  /** How many members lie outside the front of step `countedAt`. */
  outside: number;
  countedAt: number;
}

function columnSet(members: ColumnSet['members'], source: ColumnSet['source']): ColumnSet {
  return { members, source, merged: false, outside: 0, countedAt: -1 };
}

function merge(set: ColumnSet, front: Front): void {
  set.merged = true;
  if (typeof set.source === 'number') front.rows.push(set.source);
  else front.children.push(set.source);
}

function checkEntries(entries: number): void {
  if (entries <= MAXIMUM_ENTRIES) return;
  throw new FusefitError(
    'TOO_LARGE',
    `The structure links so many coefficients that its factor would have over ${MAXIMUM_ENTRIES} entries. Use rows with fewer non-zeros, or fewer columns.`,
  );
}

/** Returns the roots of the elimination tree: the fronts that leave no remainder. */
function eliminate({ rows, columns, starts, indices }: Pattern): Front[] {
  const setsOf = Array.from({ length: columns }, (): ColumnSet[] => []);
  for (let row = 0; row < rows; row++) {
    const set = columnSet(indices.subarray(starts[row], starts[row + 1]), row);
    for (const column of set.members) setsOf[column].push(set);
  }
  const queue = new DegreeQueue(columns);
  setsOf.forEach((sets, column) => {
    queue.set(
      column,
      sets.reduce((sum, set) => sum + set.members.length - 1, 0),
    );
  });

  const roots: Front[] = [];
  const seenAt = new Int32Array(columns).fill(-1);
  for (let step = 0, entries = 0; step < columns; step++) {
    const pivot = queue.take();
    const front: Front = { columns: [pivot], rows: [], children: [] };
    seenAt[pivot] = step;
    for (const set of setsOf[pivot]) {
      merge(set, front);
      for (const column of set.members) {
        if (seenAt[column] !== step) front.columns.push(column);
        seenAt[column] = step;
      }
    }
    // The columns of a front fill a whole triangle of R, so a hopeless plan shows early.
    checkEntries(entries + front.columns.length ** 2 / 2);
    entries += front.columns.length;
    const remainder = columnSet(front.columns.slice(1), front);
    if (remainder.members.length === 0) roots.push(front);
    for (const column of remainder.members) {
      for (const set of setsOf[column]) {
        set.outside = (set.countedAt === step ? set.outside : set.members.length) - 1;
        set.countedAt = step;
      }
    }
    for (const column of remainder.members) {
      for (const set of setsOf[column]) if (!set.merged && set.outside === 0) merge(set, front);
      const others = setsOf[column].filter((set) => !set.merged);
      queue.set(
        column,
        others.reduce((sum, set) => sum + set.outside, remainder.members.length - 1),
      );
      others.push(remainder);
      setsOf[column] = others;
    }
  }
  return roots;
}

/** The fronts, each straight after the subtrees of its children, so that remainders form a stack. */
export function planFronts(pattern: Pattern): Front[] {
  const pending = eliminate(pattern);
  const fronts: Front[] = [];
  for (let front = pending.pop(); front; front = pending.pop()) {
    fronts.push(front);
    // The first remainder to enter a front is merely copied, so it should be the largest.
    front.children.sort((a, b) => b.columns.length - a.columns.length);
    for (const child of front.children) pending.push(child);
  }
  fronts.reverse();
  const stepOf = new Int32Array(pattern.columns);
  fronts.forEach((front, step) => (stepOf[front.columns[0]] = step));
  for (const front of fronts) front.columns.sort((a, b) => stepOf[a] - stepOf[b]);
  return fronts;
}
