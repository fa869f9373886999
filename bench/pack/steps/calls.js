// Times whole public calls, from host memory to host memory, by stage and then by kernel.
import { hasQueue } from '../../../kernels/runtime/pace.js';
import { crossValidate, deblurImage, denoiseImage, fillImage } from '../../../src/index.js';
import { Scorer } from '../../../src/regression/tuning/scorer.js';
import { INPUTS, RESPONSES } from '../inputs.js';
import { JOBS } from '../jobs.js';
import { profileKernels } from '../kernels/profile.js';
import { replace } from '../kernels/watch.js';
import { climb, secondsLeft } from './ladder.js';

/**
 * The time of a profile, as a multiple of the call's. It runs the call once, and its kernels again.
 */
const PROFILE_COST = 2.5;
/** The share of a step that is kept for the profile. */
const PROFILE_SHARE = 0.2;

const isGrid = ({ job }) => JOBS[job].input === 'regression';

/** The root mean square of the change in an image, on about a million values. */
function removed(noisy, clean) {
  const stride = 2 * Math.floor(noisy.length / 2e6) + 1;
  let squares = 0;
  for (let at = 0; at < noisy.length; at += stride) squares += (noisy[at] - clean[at]) ** 2;
  return Math.sqrt(squares / Math.ceil(noisy.length / stride));
}

/**
 * Each kind of job has its `call`, and describes a result by an `answer` on which backends must
 * agree and a `problem` for the baselines.
 */
const IMAGE = {
  call: (image, options) => (options.psf ? deblurImage : denoiseImage)(image, options),
  describe: ({ image, objective, lambdas }, { data }) => ({
    answer: removed(data, image.data),
    problem: { lambdas, objective },
  }),
};
const FILL = { ...IMAGE, call: fillImage };
const GRID = {
  call: ({ X, y }, options) => crossValidate(X, y, options),
  describe: ({ scores, chosen, folds }) => ({
    answer: scores[chosen].mean,
    // One digit a row.
    problem: { folds: folds.join(''), scores: scores.map((s) => [s.lambda1, s.lambda2, s.mean]) },
  }),
};

/** A stage lasts from its first report of progress until the next stage's. */
async function timeCall({ call, describe }, input, options, seconds) {
  const signal = AbortSignal.timeout(Math.max(Math.floor(1000 * seconds), 0));
  const stages = {};
  const start = performance.now();
  let [stage, since] = ['preparing', start];
  const enter = (next) => {
    const now = performance.now();
    stages[stage] = (stages[stage] ?? 0) + (now - since) / 1000;
    [stage, since] = [next, now];
  };
  // A grid reports nothing until its first scores are in.
  const restore = replace(
    Scorer.prototype,
    'score',
    (score) =>
      function (...given) {
        enter('cross-validating');
        return score.apply(this, given);
      },
  );
  const onProgress = (progress) => enter(progress.stage);
  const result = await call(input, { ...options, signal, onProgress })
    .catch((error) => {
      if (error !== signal.reason) throw error;
    })
    .finally(restore);
  enter();
  const timing = { seconds: (since - start) / 1000, stages, options };
  if (!result) return { ...timing, isStopped: true };
  const { converged, iterations, backend, warnings } = result;
  return { ...timing, converged, iterations, backend, warnings, ...describe(result, input) };
}

/** `auto` keeps a grid off a software device, and may keep it off a GPU, which leaves no kernels to time. */
function optionsFor(task, forcesDevice) {
  const { options } = JOBS[task.job];
  if (!isGrid(task)) return options;
  const fewPoints = { gridSize: options.penalty === 'lasso' ? 3 : [2, 2], gridRatio: 0.2 };
  return { ...options, ...(task.isQuick && fewPoints), ...(forcesDevice && { solver: 'fista' }) };
}

async function prepareCall(task, size, options) {
  const input = await INPUTS[JOBS[task.job].input](size, task.photo);
  if (options.loss) input.y = RESPONSES[options.loss](input.y);
  const kind = { regression: GRID, scratched: FILL }[JOBS[task.job].input] ?? IMAGE;
  return (seconds) => timeCall(kind, input, options, seconds);
}

async function profileCall(task, size) {
  const call = await prepareCall(task, size, optionsFor(task, hasQueue()));
  const { result, kernels, overheadSeconds } = await profileKernels(() => call(secondsLeft(task)));
  const { seconds, isStopped, options } = result;
  return { job: task.job, size, options, isStopped, seconds: seconds - overheadSeconds, kernels };
}

export async function timeCalls(task, report) {
  // On the host, a grid calls no tensor kernel.
  const isProfiled = !isGrid(task) || hasQueue();
  const kept = isProfiled ? PROFILE_SHARE * (task.deadline - Date.now()) : 0;
  const options = optionsFor(task, hasQueue() && !task.isGpu);
  const timings = [];
  const climbing = climb(
    { ...task, deadline: task.deadline - kept },
    (size) => prepareCall(task, size, options),
    (timing) => {
      timings.push(timing);
      report({ kind: 'call', ...timing });
    },
  );
  // A size that is too large for the device fails the step, but only after a smaller one's profile.
  await Promise.allSettled([climbing]);
  const affordable = timings.findLast(
    ({ seconds, isStopped }) => !isStopped && PROFILE_COST * seconds < secondsLeft(task),
  );
  if (isProfiled && affordable) {
    report({ kind: 'profile', ...(await profileCall(task, affordable.size)) });
  }
  await climbing;
}
