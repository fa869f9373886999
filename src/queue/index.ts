/**
 * Grids and images on other machines, through Redis.
 * @module fusefit/queue
 */
import type { Queue } from '../regression/types.js';
import { gridQueue } from './grid/route.js';
import { type QueueOptions, Submitter } from './submitter.js';

export type { Queue, QueueOptions };

/**
 * Connects to the Redis on which `fusefit worker` listens, for the `queue` option of `crossValidate`.
 * The URL is `redis://` or, for TLS, `rediss://`. It needs the packages bullmq and ioredis.
 */
export async function connect(url: string | URL, options?: QueueOptions): Promise<Queue> {
  return gridQueue(await Submitter.connect(url, options));
}
