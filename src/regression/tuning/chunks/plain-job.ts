import { matrixOf } from '../../../design/store.js';
import type { DesignMatrix } from '../../../design/types.js';
import type { PlainMatrix, ScoringJob } from './types.js';

export function mapMatrices<From, To>(
  { matrix, validation, ...rest }: ScoringJob<From>,
  convert: (matrix: From) => To,
): ScoringJob<To> {
  const converted = validation && { ...validation, matrix: convert(validation.matrix) };
  return { ...rest, matrix: convert(matrix), validation: converted };
}

/** The job as data that can be sent to a thread. Undefined if its X has no such form. */
export function toPlainJob(job: ScoringJob): ScoringJob<PlainMatrix> | undefined {
  if (!job.matrix.stored || (job.validation && !job.validation.matrix.stored)) return undefined;
  return mapMatrices(job, ({ stored, float32Copy }) => ({ stored, float32Copy }) as PlainMatrix);
}

export function fromPlainJob(job: ScoringJob<PlainMatrix>): ScoringJob {
  return mapMatrices(job, ({ stored, float32Copy }): DesignMatrix => ({
    ...matrixOf(stored),
    float32Copy,
  }));
}
