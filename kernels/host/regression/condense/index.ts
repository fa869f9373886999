import type { WasmArray, WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { withWorkspace } from '../../../runtime/wasm/workspace.js';

/** The rows that are reflected together. A block of 300 columns then fits the L2 cache. */
const BLOCK_ROWS = 256;

export interface Pieces {
  /** The description of X, as `DenseColumns` gives it. */
  description: WasmArray;
  columns: number;
  y: WasmFloat64;
  rootWeights: WasmFloat64;
  /** Rows, piece after piece. */
  order: WasmInt32;
  /** Where each piece starts in `order`, and last where they end. */
  starts: WasmInt32;
}

/** Writes each piece's row-major triangle R of √w [1, X, y], with X and y less the piece's first row. */
export function triangulate(pieces: Pieces, triangles: WasmFloat64): void {
  const { description, columns, y, rootWeights, order, starts } = pieces;
  withWorkspace((workspace) => {
    const length = threadCount() * BLOCK_ROWS * (columns + 2);
    const scratch = workspace.uninitialised(Float64Array, length);
    const given = [description, y, rootWeights, order, starts, BLOCK_ROWS] as const;
    parallel('triangulateRows', starts.length - 1, ...given, scratch, triangles);
  });
}
