// What the cosine transform shows of each 16 × 16 cell of a plane: four patches, and one at half size.
import type { WasmFloat32 } from '../../../runtime/wasm/array.js';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { PATCH } from '../../../tensor/image/common/patch-noise.js';

export const CELL = 2 * PATCH;

const SUMMARY = ['mean', 'evenEnergy', 'oddEnergy', 'energy', 'constantShare'] as const;

/**
 * For each cell, row by row: its mean; its weighted energy in the coefficients whose frequencies have
 * an even sum, and an odd one; its mean energy; and the share of its 2 × 2 blocks that are constant.
 */
export interface CellSpectra extends Record<(typeof SUMMARY)[number], Float32Array> {
  /**
   * 64 a cell: each coefficient's mean square over the four patches. In the place of the patches'
   * mean stands the energy of the five lowest frequencies of the patch at half size.
   */
  spectra: Float32Array;
}

/** The results live in the workspace. */
export function cellSpectra(
  plane: WasmFloat32,
  width: number,
  weights: number[],
  workspace: Workspace,
): CellSpectra {
  const [count, across] = [plane.length / CELL ** 2, width / CELL];
  const spectra = workspace.uninitialised(Float32Array, count * PATCH ** 2);
  const summaries = workspace.uninitialised(Float32Array, count * SUMMARY.length);
  const scratch = workspace.uninitialised(Uint8Array, threadCount() * call('cellScratchBytes'));
  parallel(
    'measureCells',
    count / across,
    plane,
    across,
    count,
    workspace.float32(weights),
    spectra,
    summaries,
    scratch,
  );
  const rows = SUMMARY.map((name, row) => [
    name,
    summaries.subarray(row * count, (row + 1) * count),
  ]);
  return { ...Object.fromEntries(rows), spectra };
}
