import { solve } from '../../src/core/run.js';
import { readJob } from '../../src/regression/input/job.js';
import { problemWithWeights } from '../../src/regression/problem.js';
import { loadRegression } from '../../src/regression/regression.js';
import { lossAt } from '../../src/solvers/regression/problem.js';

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

/**
 * Solves a batch of fits, alternately on all rows and on the even rows, to a duality gap. `inspect`
 * gets each fit's result, its exact solution and its problem, which are valid only while it runs.
 */
export async function certify(X, y, options, lambdas, gap, inspect) {
  const job = await readJob('fit', X, y, options, ['lambda1', 'lambda2']);
  return solve({}, async (run, scope) => {
    const { estimator, matrix, problem, context } = await loadRegression(job, run, scope);
    const halved = job.weights.map((_, row) => 2 * (1 - (row % 2)));
    const problems = [problem, problemWithWeights(job, matrix, halved, scope.workspace)];
    const fits = lambdas.map((own, fit) => ({ problem: fit % 2, lambdas: own }));
    const found = await estimator.firstOrder[options.solver ?? 'fista'](problems, context)(
      fits,
      gap,
    );
    const cases = [];
    for (const [fit, { problem, lambdas }] of fits.entries()) {
      const solver = estimator.createSolver(problems[problem], { run, scope });
      const objective = ({ coefficients, intercept }) => {
        const penalty = estimator.penalty.value(scope.workspace.float64(coefficients), lambdas);
        return lossAt(problems[problem], { coefficients, intercept }) + penalty;
      };
      const exact = await solver.solve(lambdas);
      cases.push({ found: found[fit], exact, problem: problems[problem], objective });
    }
    return inspect(cases);
  });
}
