import type { CommonOptions } from '../core/options.js';
import { useBackend } from '../core/use-backend.js';
import type { SharedFlags, SolverFlags } from './options.js';
import { progressBar } from './progress.js';

export async function startBackend({ backend, threads }: SharedFlags): Promise<void> {
  await useBackend(backend, { threads });
}

/** `subject` labels the progress bar. */
export function commonOptions(flags: SolverFlags, subject: string): CommonOptions {
  const { tolerance, maxIterations, quiet } = flags;
  return { tolerance, maxIterations, onProgress: quiet ? undefined : progressBar(subject) };
}
