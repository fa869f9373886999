import { MAXIMUM_THREADS } from '../../kernels/runtime/wasm/threads.js';
import {
  BACKEND_CHOICES,
  type BackendChoice,
  type BackendInfo,
  type BackendOptions,
  switchBackend,
} from '../backends/index.js';
import { checkChoice, checkNumber, checkOptionNames, invalidOption } from './options.js';

export type { BackendOptions };

/**
 * Chooses where later calls run, once those in progress have finished. A backend asked for by name
 * is used or the call throws. Without this call, the first solve acts as `useBackend('auto')`.
 */
export async function useBackend(
  name: BackendChoice = 'auto',
  options: BackendOptions = {},
): Promise<BackendInfo> {
  checkChoice('The backend', name, BACKEND_CHOICES);
  checkOptionNames('useBackend', options, ['threads', 'card']);
  checkNumber('threads', options.threads, { min: 1, max: MAXIMUM_THREADS, whole: true });
  const { threads, card } = options;
  checkNumber('card', card, { min: 0, whole: true });
  if (card !== undefined && name !== 'cuda' && name !== 'auto') {
    throw invalidOption('With a card, the backend', 'cuda', name);
  }
  // Naming a card selects `cuda`, so that a failure is reported rather than falling back to the
  // CPU.
  return switchBackend(card === undefined ? name : 'cuda', { threads, card });
}
