// The description of a tariff that summaries, plots and reports share: a line for each group, and
// the columns that dropped out.
import { type Cell, formatMembers } from '../../core/display.js';
import { groupBy } from '../../core/group-by.js';
import { sumOver } from '../../core/vector.js';
import type { Category, ModelFields } from './fields.js';
import { nameBins } from './level-names.js';
import { FACTOR_NAMES, type Term, termsOf } from './tariff.js';

const LISTED_LEVELS = 25;

export interface TariffLine {
  output?: string;
  column: string;
  /** Empty for a number. */
  levels: string;
  rows?: number;
  /** The place of its first coefficient. */
  at: number;
  effect: number;
}

/** Levels in order are named by their runs. */
function nameGroup({ levels, fused }: Category, places: number[], most: number): string {
  if (fused?.by === 'order' || fused?.by === 'value') return formatMembers(places, levels, most);
  const names =
    fused?.by === 'bins'
      ? [...groupBy(places.keys(), (rank) => places[rank] - rank).values()].map((run) =>
          nameBins(fused, places[run[0]], places[run[run.length - 1]]),
        )
      : places.map((at) => levels[at]);
  const rest = names.length - most;
  return rest > 1 ? `${names.slice(0, most).join(', ')} and ${rest} more` : names.join(', ');
}

/** A column has dropped out if it has no effect in any output. `most` levels of a group are named. */
export function describeTariff(
  model: ModelFields,
  most = LISTED_LEVELS,
): { lines: TariffLine[]; dropped: string[] } {
  const linesOf = ({ output, name, category, start, groups }: Term): TariffLine[] => {
    const { fused } = category ?? {};
    const lines = groups.map((places) => ({
      output,
      column: name,
      levels: category ? nameGroup(category, places, most) : '',
      rows: fused && sumOver(places.length, (at) => fused.rows[places[at]]),
      at: start + places[0],
      effect: model.coefficients[start + places[0]],
    }));
    const inUse = lines.filter(({ effect }) => effect !== 0);
    if (!fused || inUse.length === 0) return inUse;
    const isUnordered = fused.by === 'all' || fused.by === 'edges';
    return isUnordered ? lines.sort((a, b) => a.effect - b.effect) : lines;
  };
  const terms = termsOf(model);
  const lines = terms.flatMap(linesOf);
  const used = new Set(lines.map(({ column }) => column));
  const names = new Set(terms.map(({ name }) => name));
  return { lines, dropped: [...names].filter((name) => !used.has(name)) };
}

/** The columns of a table of those lines. */
export function tariffColumns(model: ModelFields): Record<string, (line: TariffLine) => Cell> {
  const { standardErrors } = model;
  const factorName = FACTOR_NAMES[model.options.loss];
  return {
    ...(model.intercepts && {
      [model.classes ? 'class' : 'response']: ({ output = '' }: TariffLine) => output,
    }),
    column: ({ column }) => column,
    ...(factorName && { [factorName]: ({ effect }: TariffLine) => Math.exp(effect) }),
    effect: ({ effect }) => effect,
    ...(standardErrors && {
      'standard error': ({ at, effect }: TariffLine) => (effect && standardErrors[at]) || '',
    }),
    rows: ({ rows }) => rows ?? '',
    levels: ({ levels }) => levels,
  };
}
