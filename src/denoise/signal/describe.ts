import {
  type Cell,
  formatCount,
  formatFields,
  formatMembers,
  formatOutcome,
  formatTable,
  printable,
} from '../../core/display.js';
import type { Segment, SignalResult } from './types.js';

/** The columns of a table of segments that say what was fitted to each. */
export function measureColumns({
  method,
  order,
}: SignalResult): Record<string, (segment: Segment) => Cell> {
  return {
    value: ({ value }) => value,
    ...(method === 'steps' && { standardError: ({ standardError }) => standardError ?? NaN }),
    ...(order > 1 && { slope: ({ slope }) => slope ?? NaN }),
  };
}

function describe(result: SignalResult): string {
  const { values, segments, method, order, lambda, objective, gap, noise, outliers } = result;
  const points = formatCount(values.length, 'point');
  const fields = formatFields({
    ...{ method, order, lambda, objective, gap, noise },
    outliers: outliers?.length ? formatMembers(outliers) : undefined,
    waves: result.hasWaves ? 'taken out' : undefined,
  });
  if (method === 'smooth') return [points, fields, formatOutcome(result)].join('\n\n');
  const table = formatTable(segments, {
    start: ({ start }) => start,
    end: ({ end }) => end,
    ...measureColumns(result),
  });
  const heading = `${points} in ${formatCount(segments.length, 'segment')}`;
  return [heading, fields, table, formatOutcome(result)].join('\n\n');
}

export function presentable(result: SignalResult): SignalResult {
  return printable(result, describe);
}
