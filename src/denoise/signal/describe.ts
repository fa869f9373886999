import {
  type Cell,
  formatCount,
  formatFields,
  formatMembers,
  formatOutcome,
  formatTable,
  printable,
} from '../../core/display.js';
import type { Region, Segment, SignalResult, SignalsResult } from './types.js';

const SHOWN_NAMES = 4;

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

export function largestFirst(regions: Region[]): Region[] {
  return [...regions].sort((a, b) => b.members.length - a.members.length);
}

/** The columns of a table of regions, whose members go by name if there are names. */
export function regionColumns(
  names?: readonly string[],
): Record<string, (region: Region, index: number) => Cell> {
  return {
    region: (_, index) => index + 1,
    nodes: ({ members }) => members.length,
    value: ({ value }) => value,
    members: ({ members }) => listMembers(members, names),
  };
}

/** Neighbours in a file need not be neighbours on a map, so names are not abbreviated to ranges. */
function listMembers(members: number[], names?: readonly string[]): string {
  if (!names) return formatMembers(members);
  const rest = members.length - SHOWN_NAMES;
  const shown = members.slice(0, SHOWN_NAMES).map((node) => names[node]);
  return shown.join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

function describe(result: SignalResult): string {
  const { values, segments, regions, method, order, loss, lambda, objective, gap } = result;
  const { noise, dispersion, outliers } = result;
  const points = formatCount(values.length, 'point');
  const fields = formatFields({
    ...{ method, order, loss, lambda, objective, gap, noise, dispersion },
    outliers: outliers?.length ? formatMembers(outliers) : undefined,
    waves: result.hasWaves ? 'allowed for' : undefined,
  });
  if (method === 'smooth') return [points, fields, formatOutcome(result)].join('\n\n');
  const table = regions
    ? formatTable(largestFirst(regions), regionColumns())
    : formatTable(segments, {
        start: ({ start }) => start,
        end: ({ end }) => end,
        ...measureColumns(result),
      });
  const heading = `${points} in ${regions ? formatCount(regions.length, 'region') : formatCount(segments.length, 'segment')}`;
  return [heading, fields, table, formatOutcome(result)].join('\n\n');
}

export function presentable(result: SignalResult): SignalResult {
  return printable(result, describe);
}

export function presentableTogether(result: SignalsResult): SignalsResult {
  return printable(result, ({ signals, breaks, method, lambda, objective, gap }) =>
    [
      `${formatCount(signals.length, 'sample')} of ${formatCount(signals[0].values.length, 'point')}, with ${formatCount(breaks.length, 'shared break')}`,
      formatFields({
        method,
        lambda,
        objective,
        gap,
        breaks: formatMembers(breaks, undefined, 12) || undefined,
      }),
      formatOutcome(result),
    ].join('\n\n'),
  );
}
