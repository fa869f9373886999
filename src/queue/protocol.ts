// What submitters and workers agree on. A run is one grid or batch: its tasks are BullMQ jobs, the data
// that they share lies in pieces, and their outcomes come back on a stream. All are named by their hash.
import { createHash } from 'node:crypto';
import type { Redis } from 'ioredis';
import { FusefitError, type FusefitErrorCode, invalidInput } from '../core/errors.js';
import { RELEASE } from './release.js';

export const PREFIX = 'fusefit';
/**
 * How long a key outlives its last use: a day, so that a run that died at night can resume the next
 * morning.
 */
export const LIFE_SECONDS = 24 * 3600;

/** The name of a BullMQ queue. */
export type Kind = 'grids' | 'images';

export interface JobData {
  /** Every release keeps this field, and the form of a job's id and of a failure, so that a mismatch can be told. */
  release: string;
  /** The names of the pieces of what the run's tasks share. */
  shared: string[];
  /** In base 64. */
  task: string;
}

export interface Failure {
  code: FusefitErrorCode;
  message: string;
}

export const KEYS = {
  piece: (name: string) => `${PREFIX}:piece:${name}`,
  /** Exists for as long as the run's results are wanted. */
  wanted: (run: string) => `${PREFIX}:wanted:${run}`,
  /** Entries are `job ID result BYTES` or `job ID failure JSON`. */
  outcomes: (run: string) => `${PREFIX}:outcomes:${run}`,
  /** Workers renew it for as long as they take jobs. */
  listening: (kind: Kind) => `${PREFIX}:listening:${kind}`,
  /**
   * Keys that are never written, for `heartbeat` to delete. A cluster would keep them in different
   * slots.
   */
  absent: [`${PREFIX}:absent:1`, `${PREFIX}:absent:2`],
};

/** 128 bits, in hexadecimal. */
export function hashOf(content: Uint8Array | string): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}

export const runName = (shared: string[]): string => hashOf([RELEASE, ...shared].join());
export const jobId = (run: string, task: Uint8Array): string => `${run}-${hashOf(task)}`;
export const runOf = (id = ''): string | undefined => /^([\da-f]{32})-[\da-f]{32}$/.exec(id)?.[1];

export function malformed(problem: string, what = 'job'): FusefitError {
  return invalidInput(
    `A ${what} on the queue is malformed: ${problem.replace(/\.$/, '')}. Check that nothing else writes to the keys "${PREFIX}:*".`,
  );
}

/** Whatever `read` throws becomes the error for a malformed job. */
export function wellFormed<Value>(read: () => Value, what?: string): Value {
  try {
    return read();
  } catch (error) {
    throw malformed((error as Error).message, what);
  }
}

export function readJobData(
  id: string | undefined,
  data: Partial<JobData> | null,
): { run: string; shared: string[]; task: Buffer } {
  const { release, shared, task } = data ?? {};
  if (typeof release === 'string' && release !== RELEASE) {
    throw new FusefitError(
      'UNSUPPORTED_VERSION',
      `A worker runs fusefit ${RELEASE}, and the job came from ${release}. Install the same release on every machine.`,
    );
  }
  if (release !== RELEASE || !Array.isArray(shared) || typeof task !== 'string')
    throw malformed('it needs a release, shared data and a task');
  const [run, bytes] = [runName(shared), Buffer.from(task, 'base64')];
  if (id !== jobId(run, bytes)) throw malformed('it does not match its hash');
  return { run, shared, task: bytes };
}

export async function expire(client: Redis, keys: string[]): Promise<void> {
  const replies = await client.pipeline(keys.map((key) => ['expire', key, LIFE_SECONDS])).exec();
  for (const [error] of replies ?? []) if (error) throw error;
}

/** The keys that BullMQ would keep for ever: all but the timer of its search for stalled jobs. */
export function bookkeepingKeys({ keys }: { keys: Record<string, string> }): string[] {
  return Object.values(keys).filter((key) => !key.endsWith(':stalled-check'));
}
