import { formatCount, formatFields, formatOutcome, formatTable } from '../../core/display.js';
import { countNonZero } from '../../core/vector.js';
import {
  coefficientColumns,
  describeIntercepts,
  describeResponse,
  hasTies,
  largestFirst,
  STANDARD_ERROR_NOTE,
} from './describe.js';
import type { ModelFields } from './fields.js';

export function summarise(model: ModelFields, maxClusters: number): string {
  const { options, clusters, coefficients } = model;
  const ties = hasTies(model) ? `, in ${formatCount(clusters.length, 'cluster')}` : '';
  const variant = options.procedure ? 'DAW ' : options.adaptive ? 'adaptive ' : '';
  const fields = formatFields({
    model: `${options.relax ? 'relaxed ' : ''}${variant}${options.grouped ? 'grouped ' : ''}${options.penalty}, ${options.loss} loss`,
    response: describeResponse(model),
    offset: model.offsetColumn,
    power: options.power,
    threshold: options.threshold,
    ties: options.ties,
    lambda1: options.lambda1,
    lambda2: options.lambda2,
    lambda: options.lambda,
    alpha: options.alpha,
    window: model.adaptive?.window,
    ...describeIntercepts(model),
    'non-zero': `${countNonZero(coefficients)} of ${coefficients.length}${ties}`,
    df: model.df,
    'deviance explained': model.devianceExplained,
    objective: model.objective,
    solver: model.solver,
  });
  const table = formatTable(largestFirst(model), coefficientColumns(model), maxClusters);
  const note = model.standardErrors ? [STANDARD_ERROR_NOTE] : [];
  return [fields, ...(clusters.length > 0 ? [table] : []), ...note, formatOutcome(model)].join(
    '\n\n',
  );
}
