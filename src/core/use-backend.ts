import { MAXIMUM_THREADS } from '../../kernels/runtime/wasm/threads.js';
import {
  BACKEND_CHOICES,
  type BackendChoice,
  type BackendInfo,
  switchBackend,
} from '../backends/index.js';
import { checkChoice, checkNumber, checkOptionNames } from './options.js';

export interface BackendOptions {
  /** Threads for the WebAssembly kernels. The default is one a core, within a container's CPU quota. */
  threads?: number;
}

/**
 * Chooses where later calls run, once those in progress have finished. A backend asked for by name
 * is used or the call throws. Without this call, the first solve acts as `useBackend('auto')`.
 */
export async function useBackend(
  name: BackendChoice = 'auto',
  options: BackendOptions = {},
): Promise<BackendInfo> {
  checkChoice('The backend', name, BACKEND_CHOICES);
  checkOptionNames('useBackend', options, ['threads']);
  checkNumber('threads', options.threads, { min: 1, max: MAXIMUM_THREADS, whole: true });
  return switchBackend(name, options.threads);
}
