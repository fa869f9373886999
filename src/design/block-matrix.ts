// A block-diagonal X, with a block for each class or response. Each block is centred separately,
// since each has its own intercept.
import {
  type CompressedRows,
  crossProducts,
  multiplyColumns,
  multiplyDense,
  rowProducts,
} from '../../kernels/host/linear-algebra/dense/index.js';
import { ENTRY_WORK } from '../../kernels/host/regression/sparse-design/index.js';
import type { WasmFloat64, WasmInt32 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { sumOver, tabulate } from '../core/vector.js';
import { allColumns, listedProducts, rowWeights } from './columns.js';
import type { CentredColumns, ColumnProducts, DesignMatrix } from './types.js';

/** A block that has columns, with its place in the whole. */
interface Block {
  matrix: DesignMatrix;
  index: number;
  firstColumn: number;
  inRows(values: WasmFloat64): WasmFloat64;
  inColumns(values: WasmFloat64): WasmFloat64;
}

function areEqual(one: ArrayLike<number>, other: ArrayLike<number>): boolean {
  let at = 0;
  while (at < one.length && one[at] === other[at]) at++;
  return at === one.length && at === other.length;
}

/** The rows of `groups` that have members in a block, and those members by the block's own numbers. */
function groupsWithin(
  { rows, starts, indices, values }: CompressedRows,
  { firstColumn, matrix }: Block,
  workspace: Workspace,
): { places: number[]; groups: CompressedRows } {
  const [places, ends, members, factors]: number[][] = [[], [0], [], []];
  for (let row = 0; row < rows; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const column = indices[at] - firstColumn;
      if (column < 0 || column >= matrix.columns) continue;
      members.push(column);
      factors.push(values[at]);
    }
    if (members.length > ends[places.length]) ends[places.push(row)] = members.length;
  }
  const groups = {
    rows: places.length,
    columns: matrix.columns,
    starts: workspace.int32(ends),
    indices: workspace.int32(members),
    values: workspace.float64(factors),
  };
  return { places, groups };
}

interface Gathered {
  places: number[];
  values: WasmFloat64;
}

/** Writes the products of two sets of columns at their places in a symmetric matrix. */
function writeProducts(one: Gathered, other: Gathered, rows: number, result: Float64Array): void {
  const [height, width] = [one.places.length, other.places.length];
  if (height * width === 0) return;
  withWorkspace((workspace) => {
    const products = workspace.float64(height * width);
    if (one.places === other.places) rowProducts(one.values, height, rows, products, other.values);
    else crossProducts(one.values, height, other.values, width, rows, products);
    scatterProducts(products, one.places, other.places, result);
  });
}

function scatterProducts(
  products: Float64Array,
  rows: number[],
  columns: number[],
  result: Float64Array,
): void {
  const size = Math.sqrt(result.length) | 0;
  for (let first = 0, at = 0; first < rows.length; first++) {
    const row = rows[first];
    for (let second = 0; second < columns.length; second++)
      result[row * size + columns[second]] = result[columns[second] * size + row] = products[at++];
  }
}

class BlockColumns implements CentredColumns {
  private readonly views: CentredColumns[];

  constructor(
    protected readonly blocks: Block[],
    private readonly centers: WasmFloat64,
    private readonly scales: WasmFloat64,
    workspace: Workspace,
  ) {
    this.views = blocks.map(({ matrix, inColumns }) =>
      matrix.centred(inColumns(centers), inColumns(scales), workspace),
    );
  }

  moments: CentredColumns['moments'] = ({ weights }, means, squares) =>
    withWorkspace((workspace) =>
      this.blocks.forEach(({ inRows, inColumns }, at) =>
        this.views[at].moments(
          rowWeights(inRows(weights), workspace),
          inColumns(means),
          inColumns(squares),
        ),
      ),
    );

  predict(coefficients: WasmFloat64, predictors: WasmFloat64): void {
    predictors.fill(0);
    this.blocks.forEach(({ inRows, inColumns }, at) =>
      this.views[at].predict(inColumns(coefficients), inRows(predictors)),
    );
  }

  correlate(vector: WasmFloat64, products: WasmFloat64): void {
    this.blocks.forEach(({ inRows, inColumns }, at) =>
      this.views[at].correlate(inRows(vector), inColumns(products)),
    );
  }

  listed(workspace: Workspace, allowsFloat32: boolean): ColumnProducts {
    const { blocks, views, centers, scales } = this;
    const products = blocks.map(({ matrix, inColumns }, at) => {
      const scaling = { centers: inColumns(centers), factors: inColumns(scales) };
      return listedProducts({ matrix, centred: views[at], ...scaling }, workspace, allowsFloat32);
    });
    const owners = new Int32Array(centers.length);
    blocks.forEach(({ firstColumn }, at) => owners.fill(at, firstColumn));
    const rooms = blocks.map(({ matrix }) => workspace.uninitialised(Int32Array, matrix.columns));
    const [firsts, counts] = [
      Int32Array.from(blocks, (own) => own.firstColumn),
      new Int32Array(blocks.length),
    ];
    const everyColumn = blocks.map(({ matrix }) => allColumns(matrix, workspace));
    const split = (list: WasmInt32): void => {
      for (let at = 0; at < list.length; at++) {
        const owner = owners[list[at]];
        rooms[owner][counts[owner]++] = list[at] - firsts[owner];
      }
    };
    const forEachPart = (list: WasmInt32, use: (at: number, part: WasmInt32) => void): void => {
      if (list.length === centers.length) return everyColumn.forEach((part, at) => use(at, part));
      counts.fill(0);
      split(list);
      counts.forEach((count, at) => count > 0 && use(at, rooms[at].subarray(0, count)));
    };
    return {
      predict(list, coefficients, predictors) {
        predictors.fill(0);
        forEachPart(list, (at, part) =>
          products[at].predict(
            part,
            blocks[at].inColumns(coefficients),
            blocks[at].inRows(predictors),
          ),
        );
      },
      correlate: (list, vector, result) =>
        forEachPart(list, (at, part) =>
          products[at].correlate(part, blocks[at].inRows(vector), blocks[at].inColumns(result)),
        ),
    };
  }

  gather(whole: CompressedRows, rowFactors: WasmFloat64, gathered: WasmFloat64): void {
    gathered.fill(0, 0, whole.rows * rowFactors.length);
    this.blocks.forEach(({ inRows, matrix: { rows } }, at) =>
      withWorkspace((workspace) => {
        const { places, values } = this.gatherBlock(at, whole, rowFactors, workspace);
        places.forEach((place, index) =>
          inRows(gathered.subarray(place * rowFactors.length)).set(
            values.subarray(index * rows, (index + 1) * rows),
          ),
        );
      }),
    );
  }

  /** The rows of U that reach a block, and their columns within it. */
  protected gatherBlock(
    at: number,
    whole: CompressedRows,
    rowFactors: WasmFloat64,
    workspace: Workspace,
  ): Gathered {
    const block = this.blocks[at];
    const { places, groups } = groupsWithin(whole, block, workspace);
    const values = workspace.uninitialised(Float64Array, places.length * block.matrix.rows);
    if (places.length > 0) this.views[at].gather(groups, block.inRows(rowFactors), values);
    return { places, values };
  }
}

/** Dense blocks give the products of a face's columns from one block's rows, not from all. */
class DenseBlockColumns extends BlockColumns {
  gram = (groups: CompressedRows, weights: WasmFloat64, result: WasmFloat64): void =>
    withWorkspace((workspace) => {
      const roots = workspace.float64(tabulate(weights.length, (row) => Math.sqrt(weights[row])));
      result.fill(0);
      this.blocks.forEach(({ matrix }, at) => {
        const own = this.gatherBlock(at, groups, roots, workspace);
        writeProducts(own, own, matrix.rows, result);
      });
    });

  linkedGram: CentredColumns['linkedGram'] = (groups, links, result, sums) =>
    withWorkspace((workspace) => {
      const { blocks } = this;
      const [{ rows }, outputs] = [blocks[0].matrix, sums.length / groups.rows];
      const ones = workspace.float64(rows * outputs).fill(1);
      const all = blocks.map((_, at) => this.gatherBlock(at, groups, ones, workspace));
      const weighted = workspace.uninitialised(
        Float64Array,
        Math.max(...all.map(({ values }) => values.length)),
      );
      const totals = workspace.uninitialised(Float64Array, groups.rows);
      for (let output = 0; output < outputs; output++) {
        const linked = links(output);
        const other = blocks.findIndex(({ index }) => index === output);
        all.forEach(({ places, values }, at) => {
          if (places.length === 0) return;
          const factors = blocks[at].inRows(linked);
          multiplyDense(values, places.length, rows, factors, totals);
          places.forEach((place, index) => (sums[place * outputs + output] = totals[index]));
          if (other < at) return;
          multiplyColumns(values, factors, weighted);
          writeProducts({ places, values: weighted }, all[other], rows, result);
        });
      }
    });
}

/**
 * Continues `starts` from `starts[0]`, adding the cost of each column in units of sparse entries.
 */
function writeStarts({ rows, columns, stored }: DesignMatrix, starts: Float64Array): void {
  const own = stored?.pattern?.starts;
  for (let end = 1; end <= columns; end++)
    starts[end] = starts[0] + (own ? own[end] : (end * rows) / ENTRY_WORK);
}

/**
 * The matrices must have the same number of rows. They may all be the same matrix, which is not
 * copied.
 */
export function blockMatrix(matrices: DesignMatrix[]): DesignMatrix {
  const [{ rows }] = matrices;
  const starts = new Float64Array(1 + sumOver(matrices.length, (at) => matrices[at].columns));
  let columns = 0;
  const all = matrices.map((matrix, at): Block => {
    const firstColumn = columns;
    columns += matrix.columns;
    writeStarts(matrix, starts.subarray(firstColumn));
    return {
      matrix,
      index: at,
      firstColumn,
      inRows: (values) => values.subarray(at * rows, (at + 1) * rows),
      inColumns: (values) => values.subarray(firstColumn, firstColumn + matrix.columns),
    };
  });
  const Columns = matrices[0].stored?.pattern ? BlockColumns : DenseBlockColumns;
  const used = all.filter(({ matrix }) => matrix.columns > 0);
  return {
    rows: rows * matrices.length,
    columns,
    blocks: matrices,
    pattern: { starts },
    centred: (centers, scales, workspace) => new Columns(used, centers, scales, workspace),
    select(chosen, workspace) {
      const parts = all.map((): number[] => []);
      let at = 0;
      for (const column of chosen) {
        while (column >= all[at].firstColumn + matrices[at].columns) at++;
        parts[at].push(column - all[at].firstColumn);
      }
      // Groups across the outputs choose the same columns in each, and one copy serves them all.
      const isRepeat = parts.every(
        (own, at) => matrices[at] === matrices[0] && areEqual(own, parts[0]),
      );
      return isRepeat
        ? repeatMatrix(matrices[0].select(parts[0], workspace), matrices.length)
        : blockMatrix(parts.map((own, at) => matrices[at].select(own, workspace)));
    },
  };
}

/** X for each of several outputs. */
export const repeatMatrix = (matrix: DesignMatrix, outputs: number): DesignMatrix =>
  outputs === 1 ? matrix : blockMatrix(new Array(outputs).fill(matrix));
