// S(t) = exp(−H(t) exp η), where H is the cumulative hazard of a row's stratum at η = 0.
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { isList } from '../../core/matrix.js';
import { listNames } from '../../core/names.js';
import { copyVector } from '../../core/vector.js';
import type { BaselineHazard, ModelFields } from './fields.js';
import { flatten } from './predict.js';

export function baselineOf({ baseline, options }: ModelFields): BaselineHazard[] {
  if (baseline) return baseline;
  throw new FusefitError(
    'INVALID_OPTION',
    `Survival curves need a model of the cox loss, but this has the ${options.loss} loss. Use predict.`,
  );
}

/** The labels of a model's strata, if it has several. */
export function strataOf({ baseline = [] }: ModelFields): string[] | undefined {
  return baseline.length > 1 ? baseline.map(({ stratum }) => stratum as string) : undefined;
}

export function copyTimes(times: unknown): Float64Array {
  return copyVector('times', typeof times === 'number' ? [times] : flatten(times), {
    nonNegative: true,
  });
}

/** Each row's place among the model's strata, from a label for each row or one for all. */
export function placeStrata(model: ModelFields, given: unknown, rows: number): number[] {
  const strata = strataOf(model);
  if (!strata) return new Array(rows).fill(0);
  const known = listNames(strata.map(describeValue));
  if (given === undefined) {
    throw invalidInput(`The model has the strata ${known}. Give that of each row with strata.`);
  }
  const flat = flatten(given);
  const labels: unknown[] = isList(flat) ? Array.from(flat) : new Array(rows).fill(flat);
  if (labels.length !== rows) {
    throw invalidInput(`strata has ${labels.length} values, but needs ${rows}, one for each row.`);
  }
  const places = new Map(strata.map((label, place) => [label, place]));
  return labels.map((label, row) => {
    const place = places.get(String(label));
    if (place !== undefined) return place;
    throw invalidInput(
      `strata[${row}] is ${describeValue(label)}, which the model has no hazard for. It has ${known}.`,
    );
  });
}

/** log H at each of `wanted`. H steps up at each event, and stays level after the last. */
function logHazardsAt({ times, logHazards }: BaselineHazard, wanted: Float64Array): Float64Array {
  return wanted.map((time) => {
    let [passed, end] = [0, times.length];
    while (passed < end) {
      const middle = (passed + end) >> 1;
      if (times[middle] <= time) passed = middle + 1;
      else end = middle;
    }
    return passed > 0 ? logHazards[passed - 1] : -Infinity;
  });
}

/** Rows × times. A row whose predictor is NaN, or whose place is −1, gets NaN. */
export function survivalCurves(
  baseline: BaselineHazard[],
  predictors: Float64Array,
  places: number[],
  times: Float64Array,
): Float64Array {
  const logHazards = baseline.map((stratum) => logHazardsAt(stratum, times));
  const curves = new Float64Array(predictors.length * times.length).fill(NaN);
  predictors.forEach((predictor, row) =>
    logHazards[places[row]]?.forEach((logHazard, at) => {
      curves[row * times.length + at] = Math.exp(-Math.exp(logHazard + predictor));
    }),
  );
  return curves;
}
