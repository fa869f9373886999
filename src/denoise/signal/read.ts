import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { countMissing } from '../../../kernels/host/linear-algebra/reductions/index.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { invalidInput } from '../../core/errors.js';
import { isNumericArray, readVector } from '../../core/vector.js';
import { type Axis, readAxis } from './axis.js';
import { readSignalGraph } from './graph.js';
import { type CountLoss, countObserved, type SignalProblem } from './problem.js';
import type { Signal, SignalOptions } from './types.js';

/** A share times its trials is whole to within this, if the share was written with a few digits. */
const WHOLE = 0.01;

/**
 * Divides y by its exposure, and multiplies the weights by that. Returns whether y was true counts:
 * whole, and with no weights but trials.
 */
function toRates(
  name: string,
  { y, weights }: { y: WasmFloat64; weights: WasmFloat64 | null },
  loss: CountLoss,
  { exposure, hasWeights }: { exposure?: Float64Array; hasWeights: boolean },
): boolean {
  let isWhole = loss === 'logistic' || !hasWeights;
  for (let at = 0; at < y.length; at++) {
    const weight = weights ? weights[at] : 1;
    if (weight === 0) continue;
    const size = exposure ? exposure[at] : 1;
    if (y[at] < 0)
      throw invalidInput(`${name}[${at}] is ${y[at]}. The ${loss} loss needs 0 or more.`);
    if (y[at] > 0 && size === 0) {
      throw invalidInput(
        `exposure[${at}] is 0, but ${name}[${at}] is ${y[at]}. Correct one of them, or make the count missing.`,
      );
    }
    if (Number.isNaN(size)) {
      throw invalidInput(
        `exposure[${at}] is missing, but ${name}[${at}] is not. Give it an exposure, or make the count missing.`,
      );
    }
    if (loss === 'logistic' && y[at] > size) {
      throw invalidInput(
        `${name}[${at}] is ${y[at]}. The logistic loss needs ${exposure ? `at most its exposure, the ${size} trials` : 'a share from 0 to 1, or the trials as exposure'}.`,
      );
    }
    const count = weight * y[at];
    isWhole &&= Math.abs(count - Math.round(count)) <= (hasWeights ? WHOLE : 0);
    if (!exposure || !weights) continue;
    y[at] &&= y[at] / size;
    weights[at] *= size;
  }
  return isWhole;
}

async function readValues(
  name: string,
  signal: Signal,
  workspace: Workspace,
  allowBooleans: boolean,
): Promise<{ y: WasmFloat64; missing: number }> {
  const read = (): Promise<Float64Array> =>
    readVector(name, signal, { allowMissing: true, allowBooleans });
  // A typed array goes straight in: a second copy of a long one would cost as much as solving it.
  const y = workspace.float64(isNumericArray(signal) ? signal : await read());
  const missing = countMissing(y);
  // A negative count means an infinite value. `read` throws the error that says where.
  if (missing < 0) await read();
  return { y, missing };
}

/** One signal's values and weights, of which all may be missing. `length` is that of the samples before it. */
export async function readPoints(
  name: string,
  signal: Signal,
  options: Pick<SignalOptions, 'weights' | 'exposure' | 'loss'>,
  workspace: Workspace,
  length?: number,
): Promise<
  Pick<SignalProblem, 'y' | 'weights' | 'loss' | 'leastDispersion'> & { missing: number }
> {
  const loss = options.loss === 'squared' ? undefined : options.loss;
  const { y, missing } = await readValues(name, signal, workspace, loss === 'logistic');
  if (length !== undefined && y.length !== length) {
    throw invalidInput(
      `${name} has ${y.length} values, but the first sample has ${length}. Put all samples on the same points, with NaN where one has no value.`,
    );
  }
  if (y.length === 0) throw invalidInput(`${name} is empty. Pass at least one value.`);
  const rules = { length: { count: y.length, of: name }, nonNegative: true, allowMissing: true };
  const hasWeights = options.weights !== undefined;
  const exposure =
    options.exposure === undefined
      ? undefined
      : await readVector('exposure', options.exposure, rules);
  let weights: WasmFloat64 | null = null;
  if (hasWeights) weights = workspace.float64(await readVector('weights', options.weights, rules));
  else if (exposure || missing > 0) weights = workspace.float64(y.length).fill(1);
  for (let index = 0; weights && index < y.length; index++) {
    if (Number.isNaN(y[index]) || weights[index] === 0) y[index] = weights[index] = 0;
    else if (Number.isNaN(weights[index])) {
      throw invalidInput(
        `weights[${index}] is missing, but the signal there is not. Give it a weight, or 0 to leave the point out.`,
      );
    }
  }
  if (!loss) return { y, weights, missing };
  const isWhole = toRates(name, { y, weights }, loss, { exposure, hasWeights });
  return { y, weights, missing, loss, leastDispersion: Number(isWhole) };
}

export async function readSignal(
  signal: Signal,
  options: SignalOptions,
  workspace: Workspace,
): Promise<SignalProblem & Axis> {
  const { missing, ...points } = await readPoints('y', signal, options, workspace);
  const extent = { count: points.y.length, of: 'y' };
  const axis = await readAxis(options, extent);
  if (countObserved(points) === 0) {
    const factor = options.exposure === undefined ? 'weight' : 'weight or exposure';
    const cause = missing === extent.count ? 'is missing' : `is missing or has ${factor} 0`;
    throw invalidInput(
      `Every value of y ${cause}. Pass at least one observed value with a weight above 0.`,
    );
  }
  return {
    ...axis,
    ...points,
    graph: await readSignalGraph(options, { ...extent, of: 'the values of y' }),
  };
}
