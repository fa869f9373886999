import type { Matrix } from '../core/matrix.js';
import type { NumericArray, Vector } from '../core/vector.js';

/** @inline */
type Numbers = readonly number[] | NumericArray;

/** A row of D by its non-zero entries. Columns count from 0; a repeated one adds up. */
export interface SparseRow {
  indices: Numbers;
  values: Numbers;
}

/** The matrix D, whose rows say which coefficients should agree. */
export type Structure =
  | {
      /** Differences of neighbours in a sequence. */
      kind: 'chain';
      /**
       * From 1 to 10. The default, 1, favours constant pieces, 2 linear ones and 3 quadratic ones.
       */
      order?: number;
      /**
       * Where each point lies, increasing within a group. At order 1 they change nothing, and may
       * repeat.
       */
      positions?: Vector;
      /** A label for each point. The chain breaks wherever the label changes. */
      groups?: readonly (string | number)[] | Vector;
    }
  | {
      /**
       * Neighbours in a row-major grid of any dimension, along the last axis first. In two
       * dimensions, the horizontal pairs come before the vertical ones.
       */
      kind: 'grid';
      shape: Numbers;
    }
  | {
      /**
       * One difference for each `[i, j]`, counted from 0. A repeated edge counts twice, and `[i,
       * i]` has no effect.
       */
      kind: 'graph';
      edges: readonly Numbers[];
    }
  | {
      /** All pairs, in the order (0,1), (0,2), …, (1,2), … */
      kind: 'pairs';
    }
  | {
      /** Any matrix, of any rank. */
      kind: 'matrix';
      rows: Matrix | readonly (Numbers | SparseRow)[];
    };

/** What a structure spans: a count, and its name in messages, such as "the columns of X". */
export interface Extent {
  count: number;
  of: string;
}

/** Compressed rows: row r holds entries starts[r] to starts[r + 1], by column, none of them 0. */
export interface SparseMatrix {
  rows: number;
  columns: number;
  starts: Int32Array;
  indices: Int32Array;
  values: Float64Array;
}

interface Shape {
  /** The columns of D. */
  size: number;
  /** The rows of D, each of which takes one fusion weight. */
  rowCount: number;
}

export interface Chain extends Shape {
  kind: 'chain';
  order: number;
  positions?: Float64Array;
  /** Group g runs from groupStarts[g] to groupStarts[g + 1]; the last value is `size`. */
  groupStarts: Int32Array;
}

/** A graph or a grid. Row r is β[edges[2r + 1]] − β[edges[2r]]. */
export interface Graph extends Shape {
  kind: 'graph';
  edges: Int32Array;
}

export interface Pairs extends Shape {
  kind: 'pairs';
}

export interface ExplicitMatrix extends Shape {
  kind: 'matrix';
  matrix: SparseMatrix;
}

/** A structure that has been checked against its size. It is plain data, and its own copy. */
export type CheckedStructure = Chain | Graph | Pairs | ExplicitMatrix;
