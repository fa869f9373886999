// Checks a backend on small problems, against float64 answers computed without it.
import { FusefitError } from '../../core/errors.js';
import { seededRandom } from '../../core/random.js';
import { solve } from '../../core/run.js';
import { denoiseImage, type ImageMethod } from '../../denoise/image/index.js';
import { denoiseSignal } from '../../denoise/signal/index.js';
import type { FitOptions } from '../../regression/index.js';
import { readJob } from '../../regression/input/job.js';
import { STRENGTH_NAMES } from '../../regression/input/penalty-table.js';
import { loadRegression } from '../../regression/regression.js';
import { readGridPoint } from '../../regression/input/strengths.js';
import type { FirstOrderName } from '../../solvers/regression/types.js';

export interface Check {
  problem: string;
  /** The largest difference from float64, relative to the largest value. */
  error?: number;
  limit: number;
  passed: boolean;
  /** The first run also compiles shaders. */
  firstMilliseconds?: number;
  milliseconds?: number;
  /** What was thrown, if anything. */
  failure?: string;
}

interface Answers {
  found: ArrayLike<number>;
  exact: Float64Array;
}

/** The largest relative error that passes. The solvers' tolerances are well below it. */
const LIMIT = 2e-3;
/** Wider than one workgroup's square, and odd. */
const [HEIGHT, WIDTH] = [15, 53];
const [ROWS, COLUMNS] = [60, 24];

function noisySteps(length: number): number[] {
  const random = seededRandom(length);
  return Array.from({ length }, (_, at) => (Math.floor(at / 6) % 2) + 0.05 * random.normal());
}

/**
 * Anisotropic total variation of aᵢ + bⱼ is the sum of the two signals' solutions. With a constant a,
 * every method reduces to that of one signal.
 */
async function denoiseSums(method: ImageMethod, lambda: number): Promise<Answers> {
  const signals = [method === 'tv' ? noisySteps(HEIGHT) : Array(HEIGHT).fill(0), noisySteps(WIDTH)];
  const sums = ([down, across]: ArrayLike<number>[]): Float64Array =>
    new Float64Array(HEIGHT * WIDTH).map(
      (_, pixel) => down[Math.floor(pixel / WIDTH)] + across[pixel % WIDTH],
    );
  const image = { data: sums(signals), width: WIDTH, height: HEIGHT, channels: 1 };
  const found = await denoiseImage(image, { method, lambda, tolerance: 1e-5 });
  const options = { method: method === 'bar' ? method : 'tv', lambda } as const;
  const exact = await Promise.all(signals.map((signal) => denoiseSignal(signal, options)));
  return { found: found.image.data, exact: sums(exact.map(({ values }) => values)) };
}

/**
 * With a tiny λ every cosine of every patch is kept. With a large one only the means are, and every
 * patch of these stripes has the same, where it is mirrored at an edge too.
 */
async function denoiseCosines(): Promise<Answers> {
  const width = WIDTH - 1;
  const denoise = async (data: Float64Array, lambda: number): Promise<number[]> => {
    const image = { data, width, height: HEIGHT, channels: 1 };
    return Array.from((await denoiseImage(image, { method: 'bar-dct', lambda })).image.data);
  };
  const steps = Float64Array.from(noisySteps(HEIGHT * width));
  const stripes = steps.map((_, pixel) => [0.6, 0.4, 0.4, 0.6][pixel % 4]);
  return {
    found: [...(await denoise(steps, 1e-10)), ...(await denoise(stripes, 100))],
    exact: Float64Array.of(...steps, ...stripes.map(() => 0.5)),
  };
}

/**
 * The backend's raw iterate and the float64 solution. `fit` is bypassed because its float64 polish
 * would hide a wrong iterate.
 */
export async function iterateAndSolve(
  X: number[][],
  y: number[],
  options: FitOptions & { solver: FirstOrderName },
): Promise<Answers> {
  const job = await readJob('fit', X, y, options, STRENGTH_NAMES);
  return solve(options, async (run, scope) => {
    const lambdas = readGridPoint(job, options, run);
    const { estimator, problem, context } = await loadRegression(job, run, scope);
    const iterate = estimator.firstOrder?.[options.solver]?.([problem], context);
    const [found] = (await iterate?.([{ problem: 0, lambdas }])) ?? [];
    const exact = await estimator.createSolver(problem, context).solve(lambdas);
    return { found: found.coefficients, exact: exact.coefficients };
  });
}

function regress(options: FitOptions): Promise<Answers> {
  const random = seededRandom();
  const truth = noisySteps(COLUMNS);
  const X = Array.from({ length: ROWS }, () => truth.map(() => random.normal()));
  const y = X.map((row) => row.reduce((sum, value, at) => sum + value * truth[at], 0));
  const response = options.loss === 'logistic' ? y.map((value) => Number(value > 0)) : y;
  return iterateAndSolve(X, response, { ...options, solver: 'fista' });
}

const PROBLEMS: Record<string, () => Promise<Answers>> = {
  'image, tv': () => denoiseSums('tv', 0.2),
  'image, tv-isotropic': () => denoiseSums('tv-isotropic', 0.2),
  'image, bar': () => denoiseSums('bar', 0.05),
  'image, bar-dct': denoiseCosines,
  'fused lasso': () => regress({ penalty: 'fused-lasso', lambda1: 2, lambda2: 10 }),
  oscar: () => regress({ penalty: 'oscar', lambda1: 2, lambda2: 1 }),
  'logistic smooth lasso': () =>
    regress({ penalty: 'smooth-lasso', loss: 'logistic', lambda1: 1, lambda2: 2 }),
};

function relativeError({ found, exact }: Answers): number {
  const errors = exact.map((value, at) => Math.abs(value - found[at]));
  return Math.max(...errors) / Math.max(...exact.map(Math.abs));
}

async function check(problem: string): Promise<Check> {
  const runs = [];
  try {
    while (runs.length < 2) {
      const start = performance.now();
      const error = relativeError(await PROBLEMS[problem]());
      runs.push({ error, milliseconds: performance.now() - start });
    }
  } catch (error) {
    if (!(error instanceof FusefitError)) throw error;
    return { problem, limit: LIMIT, passed: false, failure: error.message };
  }
  const error = Math.max(...runs.map((run) => run.error));
  const [firstMilliseconds, milliseconds] = runs.map((run) => run.milliseconds);
  return { problem, error, limit: LIMIT, passed: error <= LIMIT, firstMilliseconds, milliseconds };
}

export async function checkActiveBackend(): Promise<Check[]> {
  const checks = [];
  for (const problem of Object.keys(PROBLEMS)) checks.push(await check(problem));
  return checks;
}
