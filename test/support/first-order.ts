import { solve } from '../../src/core/run.js';
import { readJob } from '../../src/regression/input/job.js';
import { loadRegression } from '../../src/regression/regression.js';

/** What the tensor iteration `options.solver` reaches by itself, before any finishing. */
export async function unfinished(X, y, options) {
  const job = await readJob('fit', X, y, options, ['lambda1', 'lambda2']);
  return solve({}, async (run, scope) => {
    const { estimator, problem, context } = await loadRegression(job, run, scope);
    const iterate = estimator.firstOrder[options.solver]([problem], context);
    const [estimate] = await iterate([{ problem: 0, lambdas: options }]);
    return estimate.coefficients;
  });
}
