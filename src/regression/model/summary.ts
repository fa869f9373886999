import {
  formatCount,
  formatFields,
  formatOutcome,
  formatTable,
  plainText,
} from '../../core/display.js';
import { countNonZero } from '../../core/vector.js';
import {
  coefficientColumns,
  describeIntercepts,
  describeResponse,
  describeStrengths,
  hasTies,
  largestFirst,
  STANDARD_ERROR_NOTE,
} from './describe.js';
import { describeTariff, tariffColumns } from './describe-tariff.js';
import type { ModelFields } from './fields.js';

/** A tariff is of use only as a whole, so it gets at least this many lines. */
const TARIFF_LINES = 100;

function formatEffects(model: ModelFields, maxRows: number): string[] {
  if (!model.options.fuse) {
    const clusters = largestFirst(model);
    return clusters.length > 0 ? [formatTable(clusters, coefficientColumns(model), maxRows)] : [];
  }
  const { lines, dropped } = describeTariff(model);
  const table = formatTable(lines, tariffColumns(model), Math.max(maxRows, TARIFF_LINES));
  return [
    ...(lines.length > 0 ? [table] : []),
    ...(dropped.length > 0 ? [plainText(`Dropped out: ${dropped.join(', ')}`)] : []),
  ];
}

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
    ...describeStrengths(model),
    window: model.adaptive?.window,
    ...describeIntercepts(model),
    'non-zero': `${countNonZero(coefficients)} of ${coefficients.length}${ties}`,
    df: model.df,
    'deviance explained': model.devianceExplained,
    objective: model.objective,
    solver: model.solver,
  });
  const note = model.standardErrors ? [STANDARD_ERROR_NOTE] : [];
  return [fields, ...formatEffects(model, maxClusters), ...note, formatOutcome(model)].join('\n\n');
}
