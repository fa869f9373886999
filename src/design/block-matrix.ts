// A block-diagonal X, with a block for each class or response. Each is centred by itself, as its own intercept asks.
import type { CompressedRows } from '../../kernels/host/linear-algebra/dense/index.js';
import { ENTRY_WORK } from '../../kernels/host/regression/sparse-design/index.js';
import type { WasmFloat64, WasmInt32 } from '../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { listedProducts, rowWeights } from './columns.js';
import type { CentredColumns, ColumnProducts, DesignMatrix } from './types.js';

/** A block that has columns, with its place in the whole. */
interface Block {
  matrix: DesignMatrix;
  firstColumn: number;
  inRows(values: WasmFloat64): WasmFloat64;
  inColumns(values: WasmFloat64): WasmFloat64;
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

class BlockColumns implements CentredColumns {
  private readonly views: CentredColumns[];

  constructor(
    private readonly blocks: Block[],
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

  listed(workspace: Workspace, mayBeRough: boolean): ColumnProducts {
    const { blocks, views, centers, scales } = this;
    const products = blocks.map(({ matrix, inColumns }, at) => {
      const scaling = { centers: inColumns(centers), factors: inColumns(scales) };
      return listedProducts({ matrix, centred: views[at], ...scaling }, workspace, mayBeRough);
    });
    const owners = new Int32Array(centers.length);
    blocks.forEach(({ firstColumn }, at) => owners.fill(at, firstColumn));
    const rooms = blocks.map(({ matrix }) => workspace.uninitialised(Int32Array, matrix.columns));
    const [firsts, counts] = [
      Int32Array.from(blocks, (own) => own.firstColumn),
      new Int32Array(blocks.length),
    ];
    const forEachPart = (list: WasmInt32, use: (at: number, part: WasmInt32) => void): void => {
      counts.fill(0);
      for (let at = 0; at < list.length; at++) {
        const owner = owners[list[at]];
        rooms[owner][counts[owner]++] = list[at] - firsts[owner];
      }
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
    this.blocks.forEach((block, at) =>
      withWorkspace((workspace) => {
        const { places, groups } = groupsWithin(whole, block, workspace);
        if (places.length === 0) return;
        const { rows } = block.matrix;
        const own = workspace.uninitialised(Float64Array, places.length * rows);
        this.views[at].gather(groups, block.inRows(rowFactors), own);
        places.forEach((place, index) =>
          block
            .inRows(gathered.subarray(place * rowFactors.length))
            .set(own.subarray(index * rows, (index + 1) * rows)),
        );
      }),
    );
  }
}

/** The matrices have the same number of rows. They may all be one, which is not copied. */
export function blockMatrix(matrices: DesignMatrix[]): DesignMatrix {
  const [{ rows }] = matrices;
  const starts = [0];
  const all = matrices.map((matrix, at): Block => {
    const firstColumn = starts.length - 1;
    const own = matrix.stored?.pattern?.starts;
    for (let column = 0; column < matrix.columns; column++) {
      const entries = own ? own[column + 1] - own[column] : rows / ENTRY_WORK;
      starts.push(starts[firstColumn + column] + entries);
    }
    return {
      matrix,
      firstColumn,
      inRows: (values) => values.subarray(at * rows, (at + 1) * rows),
      inColumns: (values) => values.subarray(firstColumn, firstColumn + matrix.columns),
    };
  });
  const used = all.filter(({ matrix }) => matrix.columns > 0);
  return {
    rows: rows * matrices.length,
    columns: starts.length - 1,
    blocks: matrices,
    pattern: { starts },
    centred: (centers, scales, workspace) => new BlockColumns(used, centers, scales, workspace),
    select: (chosen, workspace) =>
      blockMatrix(
        all.map(({ matrix, firstColumn }) => {
          const own = chosen.map((column) => column - firstColumn);
          return matrix.select(
            own.filter((column) => column >= 0 && column < matrix.columns),
            workspace,
          );
        }),
      ),
  };
}

/** X for each of several outputs. */
export const repeatMatrix = (matrix: DesignMatrix, outputs: number): DesignMatrix =>
  outputs === 1 ? matrix : blockMatrix(new Array(outputs).fill(matrix));
