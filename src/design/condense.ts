// Least squares depends on a set of rows only through their total weight, means and covariances. So
// any number of rows of p columns and a response can be condensed to p + 2 rows with the same
// moments.
import { triangulate } from '../../kernels/host/regression/condense/index.js';
import { withWorkspace, type Workspace } from '../../kernels/runtime/wasm/workspace.js';
import type { Run } from '../core/run.js';
import { denseMatrix } from './dense-matrix.js';
import type { DesignMatrix } from './types.js';

export interface LabelledRows {
  matrix: DesignMatrix;
  y: Float64Array;
  weights: Float64Array;
  /** Rows with different labels are kept apart. */
  labels: Int32Array;
}

/**
 * With more columns, condensing is estimated to cost more than it saves: it takes as long as a pass
 * over X for each column, and a grid takes several hundred passes.
 */
const MOST_COLUMNS = 400;
/**
 * Condensing has a cost of its own, so it is done only if it leaves at most this share of the rows.
 */
const WORTHWHILE = 0.4;
/**
 * One task takes this many times the rows that it leaves. Larger tasks leave fewer rows, and
 * smaller ones keep more threads busy.
 */
const PIECE_FACTOR = 32;

/** The rows of weight above 0, label by label, in pieces of about one size. */
function cutIntoPieces({ weights, labels }: LabelledRows, longest: number): number[][] {
  const byLabel = new Map<number, number[]>();
  labels.forEach((label, row) => {
    if (!byLabel.has(label)) byLabel.set(label, []);
    if (weights[row] > 0) byLabel.get(label)?.push(row);
  });
  return [...byLabel.values()].flatMap((rows) => {
    const size = Math.ceil(rows.length / Math.ceil(rows.length / longest));
    const count = Math.ceil(rows.length / size) || 0;
    return Array.from({ length: count }, (_, piece) =>
      rows.slice(piece * size, (piece + 1) * size),
    );
  });
}

/**
 * Writes one column of a piece's new rows. R's first row gives the mean. The reflection that takes the first
 * axis to the diagonal spreads the other rows about that mean, with their products unchanged.
 */
function spreadColumn(
  triangle: Float64Array,
  column: number,
  origin: number,
  target: Float64Array,
): void {
  const width = target.length;
  const root = Math.sqrt(width);
  const scale = root / Math.abs(triangle[0]);
  const mean = origin + triangle[column] / triangle[0];
  let sum = 0;
  for (let row = 1; row <= column; row++) sum += scale * triangle[row * width + column];
  target[0] = mean + sum / root;
  for (let row = 1; row < width; row++) {
    target[row] = mean + (scale * triangle[row * width + column] - sum / (width - root));
  }
}

function condenseOnce(rows: LabelledRows, workspace: Workspace): LabelledRows | undefined {
  const { matrix, y, weights, labels } = rows;
  const { columns, stored } = matrix;
  const width = columns + 2;
  if (!stored || stored.pattern) return undefined;
  if (columns > MOST_COLUMNS || width > WORTHWHILE * matrix.rows) return undefined;
  const pieces = cutIntoPieces(rows, PIECE_FACTOR * width);
  const count = pieces.length * width;
  if (count > WORTHWHILE * matrix.rows) return undefined;

  const values = workspace.uninitialised(Float64Array, count * columns);
  const [newY, newWeights] = [new Float64Array(count), new Float64Array(count)];
  const newLabels = new Int32Array(count);
  withWorkspace((scratch) => {
    const order = scratch.uninitialised(Int32Array, matrix.rows);
    const starts = scratch.int32(pieces.length + 1);
    pieces.forEach((piece, at) => {
      order.set(piece, starts[at]);
      starts[at + 1] = starts[at] + piece.length;
    });
    const unused = scratch.float64(columns);
    const description = matrix.centred(unused, unused, scratch).description!;
    const triangles = scratch.uninitialised(Float64Array, count * width);
    const rootWeights = scratch.float64(weights.map(Math.sqrt));
    triangulate(
      { description, columns, y: scratch.float64(y), rootWeights, order, starts },
      triangles,
    );

    pieces.forEach(([origin], piece) => {
      const [first, end] = [piece * width, (piece + 1) * width];
      const triangle = triangles.subarray(first * width);
      for (let column = 0; column < columns; column++) {
        const target = values.subarray(column * count + first, column * count + end);
        spreadColumn(triangle, column + 1, stored.values[column * matrix.rows + origin], target);
      }
      spreadColumn(triangle, width - 1, y[origin], newY.subarray(first, end));
      newWeights.fill(triangle[0] ** 2 / width, first, end);
      newLabels.fill(labels[origin], first, end);
    });
  });
  const condensed = denseMatrix({ values, rows: count, columns });
  return { matrix: condensed, y: newY, weights: newWeights, labels: newLabels };
}

/** Condenses the rows, or returns them as they are if there are too few to gain from it. */
export async function condense(
  rows: LabelledRows,
  workspace: Workspace,
  run: Run,
): Promise<LabelledRows> {
  await run.checkpoint();
  const fewer = condenseOnce(rows, workspace);
  return fewer ? condense(fewer, workspace, run) : rows;
}
