// Sends a batch of images to the workers, one a job.
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { relative, resolve, sep } from 'node:path';
import type { FusefitError } from '../../core/errors.js';
import { removePartsOf } from '../../io/part-files.js';
import { encode } from '../codec.js';
import { ignore } from '../link.js';
import { cut, type Pieces } from '../pieces.js';
import { hashOf, malformed } from '../protocol.js';
import type { Submitter } from '../submitter.js';
import type { BatchOptions, FilePair, TimedResult } from './denoise.js';

export interface Batch {
  files: FilePair[];
  options: BatchOptions;
  /** Where this machine has the workers' root. Without it, they are sent absolute paths. */
  root?: string;
  /** If either throws, the batch ends. */
  onResult(result: TimedResult, file: number): void;
  onFailure(error: FusefitError, file: number): void;
}

/** A file's size and time of change, so that a result for its earlier content is not reused. */
async function stampOf(path?: string): Promise<number[] | undefined> {
  const stats = path === undefined ? undefined : await stat(path).catch(ignore);
  return stats ? [stats.size, stats.mtimeMs] : undefined;
}

export async function denoiseBatch(submitter: Submitter, batch: Batch): Promise<void> {
  const { files, options, root, onFailure } = batch;
  const sent = (path: string): string =>
    root === undefined ? resolve(path) : relative(root, path).replaceAll(sep, '/');
  const pairs = files.map(({ input, output }) => ({ input: sent(input), output: sent(output) }));
  const stamps = await Promise.all(files.map(({ input }) => stampOf(input)));
  const pieces: Pieces = new Map();
  const noiseFile = typeof options.noise === 'string' ? options.noise : undefined;
  const description = encode({
    options: {
      ...options,
      mask: options.mask && sent(options.mask),
      noise: noiseFile ? sent(noiseFile) : options.noise,
    },
    noiseStamp: await stampOf(noiseFile),
    maskStamp: await stampOf(options.mask),
    files: hashOf(encode(pairs)),
  });
  const shared = await cut(description, pieces);
  const submission = submitter.submit({ kind: 'images', shared, pieces });
  await submission.complete({
    tasks: pairs.map((pair, at) => encode({ ...pair, stamp: stamps[at] })),
    holds: (at) => existsSync(files[at].output),
    onResult(given, at) {
      const result = { ...(given as TimedResult), ...files[at] };
      const { lambdas, warnings, seconds } = result;
      if (!lambdas || !Array.isArray(warnings) || typeof seconds !== 'number')
        throw malformed('it describes no image', 'result');
      batch.onResult(result, at);
    },
    onFailure,
  });
  await submission.close({ isFinished: true });
  // Remove partial files that a killed worker may have left. A later worker does so only if it
  // knows that its job is a rerun.
  await removePartsOf(files.map(({ output }) => output));
}
