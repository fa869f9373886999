import { describeValue, invalidInput } from '../../core/errors.js';
import { isList } from '../../core/matrix.js';
import { solve } from '../../core/run.js';
import { isTensor, readTensor } from '../../core/vector.js';
import { describeReturningLabel, readAxis } from './axis.js';
import { presentableTogether } from './describe.js';
import { switchLossIfLopsided } from './lopsided.js';
import { countObserved, type SignalProblem } from './problem.js';
import { readPoints } from './read.js';
import { type Fit, toResult } from './result.js';
import { readSharedSettings } from './settings.js';
import { fitSharedVariation } from './shared-variation.js';
import { fitSteps } from './steps/index.js';
import type { Samples, Signal, SignalsOptions, SignalsResult } from './types.js';

/** The signals of a list of them, or the rows of a tensor. Undefined for anything else, such as one signal. */
async function listSignals(name: string, given: unknown): Promise<Signal[] | undefined> {
  if (Array.isArray(given)) return isList(given[0]) || isTensor(given[0]) ? given : undefined;
  if (!isTensor(given) || given.shape.length !== 2) return undefined;
  const [[rows, columns], values] = [given.shape, await readTensor(name, given)];
  return Array.from({ length: rows }, (_, row) =>
    values.subarray(row * columns, (row + 1) * columns),
  );
}

/** One signal for each sample: its own if a list was given, or else the shared one. */
async function forEachSample(
  name: string,
  given: Signal | Samples | undefined,
  count: number,
): Promise<(Signal | undefined)[]> {
  const own = await listSignals(name, given);
  if (!own) return new Array(count).fill(given);
  if (own.length === count) return own;
  throw invalidInput(
    `${name} has ${own.length} rows. Give it one for each of the ${count} samples, or one value a point.`,
  );
}

/** Fits several signals on the same points with flat pieces that all break at the same places. */
export async function denoiseSignals(
  samples: Samples,
  options: SignalsOptions = {},
): Promise<SignalsResult> {
  const settings = readSharedSettings(options);
  return solve(options, async (run, { workspace }) => {
    const list = await listSignals('samples', samples);
    if (!list?.length) {
      const found = !isList(samples)
        ? `it is ${describeValue(samples)}`
        : samples.length === 0
          ? 'it is empty'
          : `samples[0] is ${describeValue(samples[0])}. For one signal, use denoiseSignal`;
      throw invalidInput(`samples must be a list of signals, such as [a, b], but ${found}.`);
    }
    const weights = await forEachSample('weights', options.weights, list.length);
    const exposure = await forEachSample('exposure', options.exposure, list.length);
    const read: Awaited<ReturnType<typeof readPoints>>[] = [];
    for (const [at, signal] of list.entries()) {
      const own = { loss: settings.loss, weights: weights[at], exposure: exposure[at] };
      read.push(await readPoints(`samples[${at}]`, signal, own, workspace, read[0]?.y.length));
    }
    const { length } = read[0].y;
    const axis = await readAxis(options, { count: length, of: 'each sample' });
    const returning = describeReturningLabel(axis);
    if (returning) run.warn(returning);
    const all = read.map((points): SignalProblem | undefined =>
      countObserved(points) > 0 ? { ...axis, ...points } : undefined,
    );
    const problems = all.filter((problem) => problem !== undefined);
    if (problems.length === 0)
      throw invalidInput('Every value of every sample is missing or has weight 0.');
    if (problems.length < all.length) {
      const empty = [...all.keys()].filter((at) => !all[at]).map((at) => `samples[${at}]`);
      run.warn(`No value is observed in ${empty.join(', ')}. The fit there is NaN.`);
    }

    switchLossIfLopsided(problems, settings, run, true);
    const fitAll = settings.method === 'steps' ? fitSteps : fitSharedVariation;
    const fits = await fitAll(problems, settings, workspace, run);
    const [{ lambda, objective, gap, converged, iterations }] = fits;
    const spans = fits[0].makeSegments().map(({ start, end }) => ({ start, end }));
    const common = { lambda, objective, ...(gap !== undefined && { gap }), converged, iterations };
    const unfitted = (): Fit => ({
      ...common,
      values: new Float64Array(length).fill(NaN),
      makeSegments: () => spans.map((span) => ({ ...span, value: NaN })),
    });
    const signals = all.map((problem, at) =>
      toResult(
        problem ? fits[problems.indexOf(problem)] : unfitted(),
        problem,
        settings,
        run,
        `samples[${at}]`,
      ),
    );
    const groupStarts = new Set(axis.groupStarts);
    return presentableTogether({
      breaks: spans.map(({ start }) => start).filter((start) => !groupStarts.has(start)),
      signals,
      method: settings.method,
      ...common,
      backend: run.backend,
      warnings: run.warnings,
    });
  });
}
