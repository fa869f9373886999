import type * as tf from '@tensorflow/tfjs-core';
import type { WasmFloat32 } from '../../../runtime/wasm/array.js';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { outputTensor, valuesOf } from '../../../runtime/wasm/tensors.js';
import { withWorkspace, type Workspace } from '../../../runtime/wasm/workspace.js';
import { type Complex, rootsOfUnity, rootsStart, stridesOf } from '../common/grid.js';
import { isSmooth, quickLength } from './passes.js';
import type { FourierGrid, FourierInputs } from './portable.js';

const VALUES_PER_TASK = 2 ** 15;

type Parts = WasmFloat32[];

/** How lines of one length are transformed. Each table has its real parts, and then its imaginary ones. */
interface Tables {
  /**
   * The length of the transforms that are computed. Bluestein's method needs more than the side.
   */
  length: number;
  roots: WasmFloat32;
  /** Only for Bluestein's method. */
  chirp?: WasmFloat32;
  filter?: WasmFloat32;
}

function transformAxis(
  [real, imaginary]: Parts,
  [nextReal, nextImaginary]: Parts,
  side: number,
  stride: number,
  { length, roots, chirp, filter }: Tables,
  workspace: Workspace,
): void {
  const lines = real.length / side;
  const together = call('linesTransformedTogether');
  const bundles =
    stride === 1 ? Math.ceil(lines / together) : (lines / stride) * Math.ceil(stride / together);
  const perTask = Math.ceil(VALUES_PER_TASK / (together * length));
  const scratchBytes = call('transformScratchBytes', length);
  parallel(
    'transformLines',
    Math.ceil(bundles / perTask),
    perTask,
    bundles,
    real,
    imaginary,
    nextReal,
    nextImaginary,
    lines,
    side,
    stride,
    length,
    roots,
    chirp ?? null,
    filter ?? null,
    workspace.uninitialised(Uint8Array, threadCount() * scratchBytes),
  );
}

/**
 * Bluestein's method, for a side with a large prime factor. With the chirp c[k] = exp(−πik²/side), the
 * transform is c times the convolution of c·x with the conjugate of c, which a longer transform makes.
 */
function chirpTables(side: number, workspace: Workspace): Tables {
  const length = quickLength(2 * side - 1);
  const roots = workspace.float32(rootsOfUnity(length));
  const [chirp, filter] = [workspace.float32(2 * side), workspace.float32(2 * length)];
  const parts = [filter.subarray(0, length), filter.subarray(length)] as Parts;
  for (let k = 0; k < side; k++) {
    const angle = (Math.PI * ((k * k) % (2 * side))) / side;
    [chirp[k], chirp[side + k]] = [Math.cos(angle), -Math.sin(angle)];
    parts[0][k] = parts[0][(length - k) % length] = chirp[k] / length;
    parts[1][k] = parts[1][(length - k) % length] = -chirp[side + k] / length;
  }
  transformAxis(parts, parts, length, 1, { length, roots }, workspace);
  return { length, roots, chirp, filter };
}

export function wasm({ real, imaginary, roots }: FourierInputs, { sides }: FourierGrid): Complex {
  const result = [0, 1].map(() => outputTensor<tf.Rank.R2>(real.shape)) as Complex;
  const target = result.map((part) => valuesOf(part));
  let source = [real, imaginary].map((part) => valuesOf(part));
  for (const axis of [2, 1, 0]) {
    const side = sides[axis];
    if (side === 1 && source === target) continue;
    withWorkspace((workspace) => {
      const own = valuesOf(roots).subarray(rootsStart(sides, axis)) as WasmFloat32;
      const tables = isSmooth(side) ? { length: side, roots: own } : chirpTables(side, workspace);
      transformAxis(source, target, side, stridesOf(sides)[axis], tables, workspace);
    });
    source = target;
  }
  return result;
}
