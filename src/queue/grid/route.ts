// Sends a grid's chunks to the workers.
import type { FoldFit } from '../../regression/tuning/chunks/types.js';
import type { ChunkQueue } from '../../regression/tuning/options.js';
import { encode } from '../codec.js';
import { wellFormed } from '../protocol.js';
import type { Submission } from '../submission.js';
import type { Submitter } from '../submitter.js';
import { checkFits } from './check.js';
import { packJob } from './pack.js';

/** It holds the connection in closures, so that printing it shows no password. */
export function gridQueue(submitter: Submitter): ChunkQueue {
  return {
    address: submitter.link.address,
    close: () => submitter.close(),
    route(job, grid, { run, scope }) {
      const checkpoint = (): Promise<void> => run.checkpoint();
      let submission: Submission | undefined;
      scope.onDispose(() => void submission?.close({ isFinished: true }));
      return async (chunks, onFits) => {
        submission ??= submitter.submit(await packJob(job, grid, checkpoint));
        await submission.complete({
          tasks: chunks.map(encode),
          onResult(result, at) {
            const read = (): FoldFit[] => checkFits(result as FoldFit[], chunks[at], job);
            onFits(wellFormed(read, 'result'), at);
          },
          onFailure(error) {
            throw error;
          },
          check: checkpoint,
          onNoWorker: () => run.report({ stage: 'waiting for a worker', fraction: 0 }),
        });
      };
    },
  };
}
