// Which levels of a fused column may merge, and the weight of each such edge (Gertheiss and Tutz 2010).
import { formatCount } from '../../../core/display.js';
import { FusefitError, invalidInput } from '../../../core/errors.js';
import { sumOver } from '../../../core/vector.js';
import type { Category, Label, Merging } from '../../model/fields.js';
import { levelFinder, listLabels } from '../levels.js';

/** Two levels by their places, and the factor on their difference. */
export type Edge = [from: number, to: number, weight: number];

/** All pairs of so many levels are two million edges, which take over a gigabyte. */
const MOST_PAIRED_LEVELS = 2000;

/** Cross-validation takes about 10 s of CPU at 200 levels, and that grows faster than their square. */
const SLOW_PAIRED_LEVELS = 400;

function allPairs({ name, levels: { length } }: Category, warn: (warning: string) => void): Edge[] {
  if (length > MOST_PAIRED_LEVELS) {
    throw new FusefitError(
      'TOO_LARGE',
      `Column "${name}" has ${formatCount(length, 'level')}, and all pairs can be joined for at most ${MOST_PAIRED_LEVELS}. Fuse it in order, in bins or along edges.`,
    );
  }
  if (length > SLOW_PAIRED_LEVELS) {
    warn(
      `Column "${name}" has ${formatCount(length, 'level')}, and joining all their pairs is slow: a search for lambda can take many minutes. Fusing it in order, in bins or along edges is far quicker.`,
    );
  }
  const edges: Edge[] = [];
  for (let from = 0; from < length; from++)
    for (let to = from + 1; to < length; to++) edges.push([from, to, 2 / length]);
  return edges;
}

/** Finds a level by its label, or by the name that a model prints for it. */
export function endFinder(name: string, levels: readonly string[]): (label: string) => number {
  const find = levelFinder(levels);
  return (label) =>
    find(label) < 0 && label.startsWith(`${name}=`)
      ? find(label.slice(name.length + 1))
      : find(label);
}

/** Lists of neighbours often name an edge from both of its ends. It counts once. */
function onMap(
  { name, levels }: Category,
  given: readonly (readonly Label[])[],
  warn: (warning: string) => void,
): Edge[] {
  const find = endFinder(name, levels);
  const [edges, unknown] = [new Map<number, Edge>(), new Set<string>()];
  for (const [first, second, weight = 1] of given) {
    const labels = [first, second].map((label) => String(label).trim());
    for (const label of labels) if (find(label) < 0) unknown.add(label);
    const [from, to] = labels.map(find).sort((a, b) => a - b);
    if (from >= 0 && from < to) edges.set(from * levels.length + to, [from, to, weight as number]);
  }
  if (edges.size === 0 && levels.length > 1) {
    throw invalidInput(
      `No edge joins two levels of "${name}", which are ${listLabels(levels)}. Give each edge as two of them.`,
    );
  }
  if (unknown.size > 0) {
    warn(
      `The edges of "${name}" name ${formatCount(unknown.size, 'level')} that no row has: ${listLabels([...unknown])}. Those edges were left out.`,
    );
  }
  const joined = new Set([...edges.values()].flatMap(([from, to]) => [from, to]));
  const islands = levels.filter((_, level) => !joined.has(level));
  if (islands.length > 0 && levels.length > 1) {
    warn(
      `In column "${name}", these have no neighbour, so they are neither merged nor shrunk: ${listLabels(islands)}. To change that, give each an edge.`,
    );
  }
  return [...edges.values()];
}

/** The weight √((nᵢ + nⱼ)/n) evens out the noise in a difference, and 2/levels puts all pairs on a par with a chain. */
export function edgesOf(
  category: Required<Category>,
  merging: Merging,
  warn: (warning: string) => void,
): Edge[] {
  const {
    name,
    levels,
    fused: { rows },
  } = category;
  if (levels.length === 1)
    warn(`Column "${name}" has one level only, so there is nothing to merge.`);
  const edges =
    merging === 'all'
      ? allPairs(category, warn)
      : typeof merging === 'object' && 'edges' in merging
        ? onMap(category, merging.edges, warn)
        : levels.slice(1).map((_, from): Edge => [from, from + 1, 1]);
  const total = sumOver(rows.length, (level) => rows[level]);
  for (const edge of edges) edge[2] *= Math.sqrt((rows[edge[0]] + rows[edge[1]]) / total);
  return edges;
}
