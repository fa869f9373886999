import { threadCount } from '../../../kernels/runtime/wasm/runtime.js';
import { formatCount, plainText } from '../../core/display.js';
import { checkNumber } from '../../core/options.js';
import { MEGABYTE } from '../../io/files.js';
import { readRoot } from '../../queue/images/root.js';
import { Link } from '../../queue/link.js';
import { RELEASE } from '../../queue/release.js';
import { QueueWorker } from '../../queue/worker.js';
import { printAside } from '../output.js';
import { onStop, startBackend } from '../solver.js';
import type { WorkerFlags } from './flags.js';

/** A judgement: an hour. */
const LONGEST_LOCK_SECONDS = 3600;

export async function runWorker(flags: WorkerFlags): Promise<void> {
  const log = (message: string): void => printAside(plainText(message));
  const lockSeconds = checkNumber('--lock', flags.lock, { min: 1, max: LONGEST_LOCK_SECONDS });
  const root = flags.root === undefined ? undefined : await readRoot(flags.root);
  const { name: backend } = await startBackend(flags);
  const link = await Link.open(flags.queue, log);
  const stopped = new Promise((resolve) => onStop(resolve));
  const [threads, cacheBytes] = [threadCount(), flags.cache * MEGABYTE];
  const worker = new QueueWorker(link, { threads, cacheBytes, lockSeconds, root });
  try {
    await Promise.race([worker.ready(), stopped]);
    const takes = root === undefined ? 'grids' : `grids, and images under ${root}`;
    const means = `fusefit ${RELEASE}, ${backend}, ${formatCount(threads, 'thread')}`;
    log(`Listening at ${link.address} for ${takes} (${means}).`);
    await stopped;
    log('Finishing the jobs in hand.');
  } finally {
    await worker.stop();
    link.close();
  }
  log(`Stopped after ${formatCount(worker.finished, 'job')}.`);
  // BullMQ would go on waiting for a Redis that has gone.
  process.exit();
}
