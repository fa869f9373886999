import { threadCount } from '../../../kernels/runtime/wasm/runtime.js';
import { formatCount, plainText } from '../../core/display.js';
import { checkNumber } from '../../core/options.js';
import { MEGABYTE } from '../../io/files.js';
import { readRoot } from '../../queue/images/root.js';
import { RELEASE } from '../../queue/release.js';
import { QueueWorker } from '../../queue/worker/index.js';
import { printAside } from '../output.js';
import { onStop, startBackend } from '../solver.js';
import type { WorkerFlags } from './flags.js';

/** A longer lock would hold up a crashed worker's job for over an hour. */
const LONGEST_LOCK_SECONDS = 3600;

export async function runWorker(flags: WorkerFlags): Promise<void> {
  const log = (message: string): void => printAside(plainText(message));
  const lockSeconds = checkNumber('--lock', flags.lock, { min: 1, max: LONGEST_LOCK_SECONDS });
  const root = flags.root === undefined ? undefined : await readRoot(flags.root);
  const { name: backend } = await startBackend(flags);
  const [threads, cacheBytes] = [threadCount(), flags.cache * MEGABYTE];
  const worker = new QueueWorker({ threads, cacheBytes, lockSeconds, root }, log);
  const stopped = new Promise((resolve) => onStop(resolve));
  try {
    const address = await Promise.race([
      worker.listen(flags.queue),
      stopped.then(() => undefined),
      worker.fault,
    ]);
    const takes = root === undefined ? 'grids' : `grids, and images under ${root}`;
    const means = `fusefit ${RELEASE}, ${backend}, ${formatCount(threads, 'thread')}`;
    if (address) log(`Listening at ${address} for ${takes} (${means}).`);
    await Promise.race([stopped, worker.fault]);
    log('Finishing the jobs in hand.');
    const finished = await Promise.race([worker.stop(), worker.fault]);
    log(`Stopped after ${formatCount(finished, 'job')}.`);
  } finally {
    await worker.close();
  }
  // A job left unfinished because Redis is silent would keep the process alive.
  process.exit();
}
