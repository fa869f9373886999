// The arguments that all wasm kernels on interleaved pixels share.
import type { WasmArray } from '../../../runtime/wasm/array.js';
import { call, threadCount } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { PixelFormat } from './samples.js';

const PIXELS_PER_TASK = 2 ** 15;

/** The number of tasks, followed by the leading arguments of the kernel. */
export function pixelTasks(
  count: number,
  { type, channels }: PixelFormat,
  workspace: Workspace,
): [
  tasks: number,
  perTask: number,
  count: number,
  bits: number,
  signed: boolean,
  channels: number,
  scratch: WasmArray,
] {
  const scratch = workspace.uninitialised(Uint8Array, threadCount() * call('pixelScratchBytes'));
  const tasks = Math.ceil(count / PIXELS_PER_TASK);
  return [tasks, PIXELS_PER_TASK, count, type.bits, type.isSigned, channels, scratch];
}
