// Times whole calls on problems of growing size, until a call gets slow.
import { FusefitError } from '../../core/errors.js';
import { seededRandom } from '../../core/random.js';
import { denoiseImage } from '../../denoise/image/index.js';
import { crossValidate } from '../../regression/index.js';

export interface Timing {
  problem: string;
  /** Height and width, or rows and columns. */
  size: Size;
  /** Left out if the call was stopped, or failed. */
  milliseconds?: number;
  /** Of a grid: its least cross-validated error, on which backends and solvers should agree. */
  error?: number;
  /** What was thrown, if anything. */
  failure?: string;
}

type Size = [number, number];
type Call = (signal: AbortSignal) => Promise<Pick<Timing, 'error'>>;

/** No larger size follows a call that took longer. Each size has four times the values of the last. */
const QUICK_MILLISECONDS = 3000;
/** Any call is stopped after this long. */
export const LONGEST_MILLISECONDS = 30_000;

const doublings = ([first, second]: Size, count: number): Size[] =>
  Array.from({ length: count }, (_, step) => [first << step, second << step]);

/** A board of coloured squares, with white noise. */
function denoising([height, width]: Size): Call {
  const { normal } = seededRandom();
  const data = new Uint8ClampedArray(3 * height * width).map((_, at) => {
    const [row, column] = [Math.floor(at / 3 / width), Math.floor(at / 3) % width];
    return 64 + 32 * (((row >> 4) + (column >> 4) * (1 + (at % 3))) % 5) + 20 * normal();
  });
  const image = { data, height, width, channels: 3 };
  return async (signal) => (await denoiseImage(image, { method: 'tv', signal }), {});
}

/** Standard normal columns with two blocks of equal effects, and noise of half the signal's spread. */
function tuning([rows, columns]: Size, solver: 'fista' | 'auto'): Call {
  const { normal } = seededRandom();
  const data = new Float32Array(rows * columns).map(() => normal());
  const block = columns >> 4;
  const y = Float64Array.from({ length: rows }, (_, row) => {
    let sum = Math.sqrt(block / 2) * normal();
    for (let at = row * columns; at < row * columns + block; at++) {
      sum += data[at + block] - data[at + 8 * block];
    }
    return sum;
  });
  return async (signal) => {
    const options = { penalty: 'fused-lasso', gridSize: [10, 5], solver, signal } as const;
    const { scores, chosen } = await crossValidate({ data, rows, columns }, y, options);
    return { error: scores[chosen].mean };
  };
}

const GRID_SIZES = doublings([16, 32], 8);

const PROBLEMS: Record<string, { sizes: Size[]; prepare(size: Size): Call }> = {
  'image, tv': { sizes: doublings([48, 64], 7), prepare: denoising },
  'grid, fista': { sizes: GRID_SIZES, prepare: (size) => tuning(size, 'fista') },
  'grid, auto': { sizes: GRID_SIZES, prepare: (size) => tuning(size, 'auto') },
};

async function time(problem: string, size: Size): Promise<Timing> {
  const call = PROBLEMS[problem].prepare(size);
  const signal = AbortSignal.timeout(LONGEST_MILLISECONDS);
  const start = performance.now();
  try {
    const result = await call(signal);
    return { problem, size, milliseconds: performance.now() - start, ...result };
  } catch (error) {
    if (error instanceof FusefitError) return { problem, size, failure: error.message };
    if (signal.aborted && error === signal.reason) return { problem, size };
    throw error;
  }
}

export async function timeActiveBackend(): Promise<Timing[]> {
  const timings: Timing[] = [];
  for (const [problem, { sizes }] of Object.entries(PROBLEMS)) {
    // This compiles the shaders and starts the threads.
    const first = await time(problem, sizes[0]);
    if (first.milliseconds === undefined) {
      timings.push(first);
      continue;
    }
    for (const size of sizes) {
      const timing = await time(problem, size);
      timings.push(timing);
      if ((timing.milliseconds ?? Infinity) > QUICK_MILLISECONDS) break;
    }
  }
  return timings;
}
