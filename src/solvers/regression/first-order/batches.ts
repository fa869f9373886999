// How many fits a device takes at once, and how many iterations.
import { maximumRowLength } from '../../../../kernels/runtime/limits.js';
import type { Workload } from '../../../../kernels/runtime/pace.js';
import { batchCapacity } from '../../../../kernels/tensor/regression/common/capacity.js';
import { withDeviceFaults } from '../../../backends/index.js';
import { FusefitError } from '../../../core/errors.js';
import type { Run } from '../../../core/run.js';
import type { Design } from '../../../design/design.js';

/**
 * The multiply-adds that are allowed before the device has been timed. Even a software adapter does
 * this many in a fraction of a second.
 */
const FIRST_BUDGET = 2 ** 26;
/**
 * Estimated costs, in multiply-adds: of a prox for each of a fit's values, and of launching an
 * iteration.
 */
const [TERMS_PER_VALUE, TERMS_PER_LAUNCH] = [100, 2 ** 20];
/** A smaller batch is counted as this many fits, since it still reads all of X. */
const FEWEST_COUNTED = 16;

/** The work of one fit in an iteration. */
export interface FitSize extends Pick<Design, 'rows' | 'columns' | 'blocks'> {
  /** The most values that any other tensor holds for one fit. */
  width: number;
}

function checkWidth(width: number): void {
  if (width <= maximumRowLength()) return;
  throw new FusefitError(
    'TOO_LARGE',
    `The penalty or loss has ${width} terms, and this backend takes ${maximumRowLength()}. Use solver "auto", or the wasm backend.`,
  );
}

const termsOf = ({ rows, columns, blocks, width }: FitSize): number =>
  (rows * columns) / blocks + TERMS_PER_VALUE * width;

function mostFits(size: FitSize, run: Run): number {
  const { values, terms } = batchCapacity(run.isGpu);
  const room = values / Math.max(size.rows, size.columns, size.width);
  return Math.max(1, Math.floor(Math.min(room, terms / termsOf(size))));
}

/** How many fits the device can run in about the time of one. */
export function idleFits(size: FitSize, run: Run): number {
  const { idleTerms, idleFits } = batchCapacity(run.isGpu);
  const fits = Math.max(Math.floor(idleTerms / termsOf(size)), Math.ceil(idleFits / size.blocks));
  return Math.min(fits, mostFits(size, run));
}

/**
 * Calls `solve` on batches of about equal size. A failure of the device is thrown from here, where
 * callers can catch it.
 */
export async function inBatches<Fit, Result>(
  fits: Fit[],
  size: FitSize,
  run: Run,
  solve: (batch: Fit[]) => Promise<Result[]>,
): Promise<Result[]> {
  checkWidth(size.width);
  const share = Math.ceil(fits.length / Math.ceil(fits.length / mostFits(size, run)));
  const results: Result[][] = [];
  for (let first = 0; first < fits.length; first += share) {
    results.push(await withDeviceFaults(() => solve(fits.slice(first, first + share))));
  }
  return results.flat();
}

/** Describes `count` iterations of a batch, so that they can be paced on a device. */
export function iterationsOf(fits: number, size: FitSize, count: number): Workload {
  return {
    kind: `regression ${size.rows} ${size.columns} ${size.width}`,
    firstBudget: FIRST_BUDGET,
    units: count,
    cost: Math.max(fits, FEWEST_COUNTED / size.blocks) * termsOf(size) + TERMS_PER_LAUNCH,
  };
}
