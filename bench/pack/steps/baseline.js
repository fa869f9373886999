// Times the Python baseline of a job, on the problems that fusefit has solved earlier in the run.
import { readFileSync } from 'node:fs';
import { SCORING_GAP } from '../../../src/solvers/regression/first-order/types.js';
import { INPUTS } from '../inputs.js';
import { JOBS } from '../jobs.js';
import { climb } from './ladder.js';

/** The default `tolerance` of `denoiseImage`. */
const IMAGE_GAP = 1e-4;
/** A score is within 0.1% of exact, and so within twice that of another. */
const SCORE_LIMIT = 2e-3;

/** Each gives the arrays to send, the request, and how far a reply is from fusefit's result. */
function denoising({ data, depth, height, width, channels }, { lambdas, objective }) {
  const shape = [...(depth > 1 ? [depth] : []), height, width, channels];
  return {
    arrays: { pixels: { data, shape } },
    request: { task: 'chambolle', lambdas, tolerance: IMAGE_GAP },
    // Both objectives are above the minimum by at most the gap, so they differ by at most that.
    limit: IMAGE_GAP,
    difference: (reply) =>
      Math.abs(reply.objective - objective) / Math.max(reply.objective, objective),
  };
}

function tuning({ X, y }, { folds, scores }) {
  // The baseline's duality gap needs λ₁ > 0. Leaving out the other points only favours the
  // baseline.
  const points = scores.filter(([lambda1]) => lambda1 > 0);
  return {
    arrays: {
      X: { data: X.data, shape: [X.rows, X.columns] },
      y: { data: Float32Array.from(y), shape: [X.rows] },
      folds: { data: Uint8Array.from(folds), shape: [X.rows] },
    },
    request: { task: 'fista', lambdas: points.map((p) => p.slice(0, 2)), tolerance: SCORING_GAP },
    limit: SCORE_LIMIT,
    difference: (reply) =>
      Math.max(...points.map(([, , mean], at) => Math.abs(reply.scores[at] / mean - 1))),
  };
}

export async function timeBaseline(task, report) {
  const { input: kind } = JOBS[task.job];
  const { records } = JSON.parse(readFileSync(task.resultsFile, 'utf8'));
  const solved = records.filter(({ job, problem }) => job === task.job && problem);

  async function prepare(size) {
    const reference = solved.find((call) => String(call.size) === String(size));
    if (!reference) return undefined;
    const input = await INPUTS[kind](size, task.photo);
    const { arrays, request, limit, difference } = (kind === 'regression' ? tuning : denoising)(
      input,
      reference.problem,
    );
    await task.ask({ task: 'keep' }, arrays);
    return async (seconds) => {
      const reply = await task.ask({ ...request, seconds });
      return reply.isStopped ? reply : { ...reply, difference: difference(reply), limit };
    };
  }
  await climb(task, prepare, (timing) => report({ kind: 'baseline', ...timing }));
}
