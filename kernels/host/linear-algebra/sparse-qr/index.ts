import type { WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { type Front, type Pattern, planFronts } from './plan.js';

/** Right-hand sides in a task: four cache lines of each row. */
const SPAN = 32;

const triangle = (width: number): number => (width * (width + 1)) / 2;

/** Lists as one array, after the array of where each starts. */
function packLists(workspace: Workspace, lists: number[][]): [WasmInt32, WasmInt32] {
  const starts = workspace.int32(lists.length + 1);
  const items = workspace.int32(lists.reduce((sum, list) => sum + list.length, 0));
  lists.forEach((list, index) => {
    items.set(list, starts[index]);
    starts[index + 1] = starts[index] + list.length;
  });
  return [starts, items];
}

/** A front's remainder replaces those of its children on a stack. */
function stackRemainders(fronts: Front[]): { offsets: number[]; height: number } {
  const remainder = (front: Front): number => triangle(front.columns.length - 1);
  let top = 0;
  let height = 0;
  const offsets = fronts.map((front) => {
    const offset = front.children.reduce((at, child) => at - remainder(child), top);
    top = offset + remainder(front);
    height = Math.max(height, top);
    return offset;
  });
  return { offsets, height };
}

/**
 * A triangle R with RᵀR = Aᵀ diag(s²) A + diag(d²), planned once for A and factored for any s and d.
 * Its rows are numbered by their pivot columns.
 */
export class SparseQr {
  private readonly header: WasmInt32;

  constructor(workspace: Workspace, matrix: Pattern & { values: Float64Array }) {
    const fronts = planFronts(matrix);
    const stepOf = new Map(fronts.map((front, step) => [front, step]));
    const widest = fronts.reduce((width, front) => Math.max(width, front.columns.length), 0);
    const { offsets, height } = stackRemainders(fronts);
    const pack = (list: (front: Front) => number[]): [WasmInt32, WasmInt32] =>
      packLists(workspace, fronts.map(list));
    const [starts, columns] = pack((front) => front.columns);
    const arrays = [
      workspace.int32(matrix.starts),
      workspace.int32(matrix.indices),
      workspace.float64(matrix.values),
      starts,
      columns,
      workspace.float64(columns.length),
      ...pack((front) => front.rows),
      ...pack((front) => front.children.map((child) => stepOf.get(child) as number)),
      workspace.int32(offsets),
      workspace.float64(height),
      workspace.float64(triangle(widest)),
      workspace.float64(widest),
      workspace.int32(matrix.columns),
    ];
    this.header = workspace.int32([matrix.columns, ...arrays.map((array) => array.byteOffset)]);
  }

  /** Returns the rank, counting pivots above `negligible`. Solving needs full rank. */
  factor(rowScales: WasmFloat64, diagonal: WasmFloat64, negligible = 0): number {
    return call('sparseQrFactor', this.header, rowScales, diagonal, negligible);
  }

  /** B ← R⁻ᵀB, for a row-major B that has `width` columns. */
  solveTransposed(matrix: WasmFloat64, width = 1): void {
    if (width === 1) call('sparseQrForwardOne', this.header, matrix);
    else parallel('sparseQrForward', Math.ceil(width / SPAN), this.header, matrix, width, SPAN);
  }

  /** b ← R⁻¹b. */
  solve(vector: WasmFloat64): void {
    call('sparseQrBackward', this.header, vector);
  }
}
