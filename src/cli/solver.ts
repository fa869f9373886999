import type { BackendInfo } from '../backends/index.js';
import type { CommonOptions } from '../core/options.js';
import { useBackend } from '../core/use-backend.js';
import type { Submitter } from '../queue/submitter.js';
import type { QueueFlags, SharedFlags, SolverFlags } from './options.js';
import { printAside, usageError } from './output.js';
import { progressBar } from './progress.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/**
 * A relaunched command gets one Ctrl-C twice: from the terminal, and from its parent. A second
 * signal within this time is taken for that echo.
 */
const ECHO_MILLISECONDS = 500;

export function startBackend({ backend, threads, card }: SharedFlags): Promise<BackendInfo> {
  return useBackend(backend, { threads, card });
}

/** `subject` labels the progress bar. */
export function commonOptions(flags: SolverFlags, subject: string): CommonOptions {
  const { tolerance, maxIterations, quiet } = flags;
  return { tolerance, maxIterations, onProgress: quiet ? undefined : progressBar(subject) };
}

function endBy(signal: NodeJS.Signals): void {
  process.removeAllListeners(signal).kill(process.pid, signal);
}

/** Calls `stop` at the first signal to stop. A later Ctrl-C ends the process. Returns how to stop listening. */
export function onStop(stop: (signal: NodeJS.Signals) => void): () => void {
  let first: number | undefined;
  const listener = (signal: NodeJS.Signals): void => {
    if (first === undefined) stop(signal);
    first ??= performance.now();
    if (signal === 'SIGINT' && performance.now() - first > ECHO_MILLISECONDS) endBy(signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, listener);
  return () => STOP_SIGNALS.forEach((signal) => process.off(signal, listener));
}

/**
 * Calls `use`, with a connection if there is a --queue. A signal to stop withdraws its jobs first.
 */
export async function withSubmitter(
  { queue, patience }: QueueFlags,
  use: (submitter?: Submitter) => Promise<void>,
): Promise<void> {
  if (queue === undefined) {
    if (patience !== undefined) throw usageError('--patience applies only with --queue.');
    return use();
  }
  const { Submitter } = await import('../queue/submitter.js');
  const submitter = await Submitter.connect(queue, { patience, onNotice: printAside });
  let stopping: Promise<void> | undefined;
  const forget = onStop((signal) => (stopping = submitter.close().then(() => endBy(signal))));
  try {
    await use(submitter);
  } finally {
    await (stopping ?? submitter.close());
    forget();
  }
}
