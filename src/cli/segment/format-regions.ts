// What the command prints and writes for a signal on a map or network.
import type { Cell } from '../../core/display.js';
import { largestFirst, regionColumns } from '../../denoise/signal/describe.js';
import type { Region } from '../../denoise/signal/types.js';
import { formatCsv } from '../../io/csv.js';
import { describeFit, describeNoise, type Fitted, shortTable } from './format.js';
import type { Nodes } from './nodes.js';

/** Regions are numbered from 1 in this order, in every output. */
const regionsOf = ({ result }: Fitted): Region[] => largestFirst(result.regions ?? []);

export function describeRegions(signal: Fitted, { names }: Nodes): string {
  const table = shortTable(regionsOf(signal), regionColumns(names));
  return [
    describeFit(signal),
    signal.result.method !== 'smooth' && table,
    ...describeNoise(signal.result, {}),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function regionsJson(signal: Fitted, { names }: Nodes): object {
  const regions = regionsOf(signal).map((region) => ({
    ...region,
    names: region.members.map((node) => names[node]),
  }));
  return { column: signal.column, ...signal.result, regions };
}

export function regionsCsv(signals: Fitted[], { names }: Nodes): Buffer {
  const lines = signals.flatMap((signal) =>
    regionsOf(signal).map(({ value, members }, at): Cell[] => {
      return [
        signal.column,
        at + 1,
        members.length,
        value,
        members.map((node) => names[node]).join('; '),
      ];
    }),
  );
  const header = ['column', 'region', 'nodes', 'value', 'members'];
  return formatCsv(header.map((name, at) => [name, lines.map((cells) => cells[at])]));
}

export function nodesCsv(signals: Fitted[], { column: id = 'node', names }: Nodes): Buffer {
  const columns: Parameters<typeof formatCsv>[0][number][] = [[id, names]];
  for (const signal of signals) {
    const { column, y, result } = signal;
    columns.push([column, y], [`${column}_fit`, result.values]);
    if (result.method === 'smooth') continue;
    const numbers = new Float64Array(y.length);
    regionsOf(signal).forEach(({ members }, at) =>
      members.forEach((node) => (numbers[node] = at + 1)),
    );
    columns.push([`${column}_region`, numbers]);
  }
  return formatCsv(columns);
}
