// A batch on a queue's workers.
import { formatCount, plainText } from '../../core/display.js';
import { denoiseBatch } from '../../queue/images/batch.js';
import type { BatchOptions, TimedResult } from '../../queue/images/denoise.js';
import type { Submitter } from '../../queue/submitter.js';
import { printAside } from '../output.js';
import { commonOptions } from '../solver.js';
import { type DenoiseFlags, fileOptions } from './flags.js';
import type { Job } from './jobs.js';

export interface Listener {
  onResult(result: TimedResult, job: number): void;
  onFailure(error: unknown, job: number): void;
}

export async function runQueued(
  submitter: Submitter,
  jobs: Job[],
  flags: DenoiseFlags,
  { onResult, onFailure }: Listener,
): Promise<void> {
  const { onProgress, ...common } = commonOptions(flags, formatCount(jobs.length, 'image'));
  const failed = new Set<Job>();
  let ended = 0;
  const advance = (): void => onProgress?.({ stage: 'denoising', fraction: ++ended / jobs.length });
  await denoiseBatch(submitter, {
    files: jobs,
    options: { ...fileOptions(flags), ...common } as BatchOptions,
    root: flags.root,
    onResult(result, at) {
      onResult(result, at);
      advance();
    },
    onFailure(error, at) {
      // A worker of another release would fail every other file too.
      if (error.code === 'UNSUPPORTED_VERSION') throw error;
      onFailure(error, at);
      failed.add(jobs[at]);
      advance();
    },
  });
  if (failed.size === 0) return;
  const names = jobs.filter((job) => failed.has(job)).map(({ input }) => input);
  const count = `${failed.size} of ${formatCount(jobs.length, 'image')}`;
  printAside(plainText(`${count} failed: ${names.join(', ')}`));
}
