import { formatCount, formatFields, formatNumber } from '../../core/display.js';
import { LOSSES } from '../../losses/index.js';
import { type Measure, MEASURES } from './measures.js';
import type { CrossValidation } from '../results.js';

/** The name of a cross-validation's measure, such as "squared error". */
export function measureName({ measure, model }: CrossValidation): string {
  const known: Measure | undefined = MEASURES[measure];
  return known?.name ?? LOSSES[model.options.loss].errorName;
}

export function describeHeldOut({ folds }: CrossValidation): string | undefined {
  return folds && formatCount(new Set(folds.filter((fold) => fold >= 0)).size, 'fold');
}

export function describeCrossValidation(result: CrossValidation): string {
  const { model, scores, chosen, rule } = result;
  const { mean, standardError } = scores[chosen];
  const fields = formatFields({
    'scored on': describeHeldOut(result) ?? 'a validation set',
    grid: `${formatCount(scores.length, 'point')}, chosen by ${rule}`,
    [measureName(result)]: `${formatNumber(mean)} ± ${formatNumber(standardError, 2)}`,
  });
  return `${fields}\n\n${model.summary()}`;
}
