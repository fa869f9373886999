// What a model needs beside its coefficients in order to predict: intercepts, classes, or a baseline hazard.
import { mean } from '../core/statistics.js';
import { sumOver, tabulate } from '../core/vector.js';
import { Cox } from '../losses/cox/index.js';
import type { Predictors } from '../losses/index.js';
import { interceptOf } from '../losses/predictors.js';
import type { Problem } from '../solvers/regression/types.js';
import type { Job } from './input/job.js';
import type { Classes, ModelFields } from './model/fields.js';

/** `coefficients` are in the original units, and `predictors` are those of the problem's centred columns. */
export function responseFields(
  { classes, strata }: Job,
  { design, loss }: Problem,
  coefficients: Float64Array,
  { linear, intercept }: Predictors,
): Pick<ModelFields, 'intercept' | 'intercepts' | 'classes' | 'hasNumericClasses' | 'baseline'> {
  const columns = design.columns / loss.outputs;
  const intercepts = tabulate(loss.outputs, (output) => {
    const shift = sumOver(
      columns,
      (at) => coefficients[output * columns + at] * design.centers[at],
    );
    // Adding 0 turns −0 into 0.
    return interceptOf(intercept, output) - shift + 0;
  });
  if (loss instanceof Cox) {
    const hazards = loss.baseline(linear);
    const baseline = (strata ?? [undefined]).map((label, place) => {
      const { times = [], logHazards = [] } = hazards[place] ?? {};
      return {
        ...(label !== undefined && { stratum: String(label) }),
        times,
        logHazards: logHazards.map((logHazard) => logHazard + intercepts[0]),
      };
    });
    return { intercept: 0, baseline };
  }
  const labels = classes && {
    classes: classes.map(String) as Classes,
    ...(typeof classes[0] === 'number' && { hasNumericClasses: true }),
  };
  if (loss.outputs === 1) return { intercept: intercepts[0], ...labels };
  // Only the differences between classes matter.
  const level = classes ? mean(intercepts) : 0;
  return { intercept: 0, intercepts: intercepts.map((value) => value - level), ...labels };
}
