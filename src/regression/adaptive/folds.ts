// Each fold's pilot is fitted before a grid is scored. So it sees the user's own rows, even where those are
// then condensed, and no thread or machine repeats it.
import { type Run, withScope } from '../../core/run.js';
import { effectiveRows } from '../tuning/criteria.js';
import { trainedFolds } from '../tuning/folds.js';
import { Fold } from '../tuning/chunks/runner.js';
import type { FoldTerms, ScoringJob } from '../tuning/chunks/types.js';
import { adapt, type AdaptiveJob } from './adapt.js';

/** `given` has the user's own factors and start. */
export async function adaptFolds(
  job: ScoringJob,
  given: AdaptiveJob,
  run: Run,
): Promise<FoldTerms[] | undefined> {
  const folds = trainedFolds(job);
  if (folds.length === 0) return undefined;
  const adapted: FoldTerms[] = [];
  for (const fold of folds) {
    await run.checkpoint({
      stage: "fitting the folds' pilots",
      fraction: adapted.length / folds.length,
    });
    const { terms, initial } = await withScope(({ workspace }) => {
      const { problem } = new Fold(job, fold, workspace);
      const training = job.weights.filter((_, row) => problem.design.weights[row] > 0);
      return adapt(given, { problem, rows: effectiveRows(training), run });
    });
    adapted.push({ fold, terms, initial });
  }
  return adapted;
}
