// The distinct labels of a column. Yes and YES are one level, and so are 1 and 1.0.
import { EXACT_DIGITS, readPlain } from '../../core/cells/numbers.js';
import { describeValue } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { foldName, listNames } from '../../core/names.js';

/** Genotypes such as AA, Aa and aa, whose case matters. */
const ALLELES = /^(\p{L})\1$/iu;

const keyOf = (label: string): string => foldName(label).replace(/^(\d+)[.,]0$/, '$1');

export function listLabels(labels: readonly string[]): string {
  return listNames(labels.map(describeValue));
}

export function countLabels(labels: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const label of labels) if (label) counts.set(label, (counts.get(label) ?? 0) + 1);
  return counts;
}

/** The spellings of each level, in sort order, and of a level the commonest first. */
export function groupLabels(labels: readonly string[]): string[][] {
  const counts = countLabels(labels);
  const groups = groupBy(
    [...counts.keys()].sort((a, b) => counts.get(b)! - counts.get(a)!),
    keyOf,
  );
  // Where case is all that tells labels apart, as in AA, Aa and aa, it is meant.
  const levels = groups.size > 1 ? [...groups.values()] : [...counts.keys()].map((only) => [only]);
  // Alphabetical whatever the case, and the same on every machine.
  return levels.sort(([a], [b]) => a.localeCompare(b, 'en'));
}

function listSets(sets: string[][], between: string): string {
  return listNames(sets.map((labels) => labels.map(describeValue).join(between)));
}

/** A key that similar labels share, such as chr1, Chr1, 01 and 1.00. */
function likenessOf(label: string): string | number {
  const folded = foldName(label).replace(/^CHR(?=\d|[XYM])/, '');
  const value = readPlain(folded, '.');
  // Long codes differ in digits that a float64 lacks.
  return value === undefined || folded.length > EXACT_DIGITS ? folded : value;
}

/** Warnings for the spellings of `levels` that were taken for one label, and for levels that look like one. */
export function describeLevels(name: string, levels: string[][]): string[] {
  const spellings = levels.map(([level]) => level).filter((level) => !ALLELES.test(level));
  const alike = groupBy(spellings, likenessOf);
  const [merged, apart] = [levels, [...alike.values()]].map((sets) =>
    sets.filter((set) => set.length > 1),
  );
  return [
    merged.length > 0 &&
      `In column "${name}", these were taken for the same label: ${listSets(merged, ' = ')}.`,
    apart.length > 0 &&
      `In column "${name}", these were taken for different labels: ${listSets(apart, ' and ')}. If they are the same, write them alike.`,
  ].filter((warning) => warning !== false);
}

/** The levels of the column `name`, with a warning for each guess about which are the same. */
export function findLevels(
  name: string,
  labels: readonly string[],
  warn: (warning: string) => void,
): string[] {
  const groups = groupLabels(labels);
  for (const warning of describeLevels(name, groups)) warn(warning);
  return groups.map(([level]) => level);
}

/** Gives a label's place among the levels, or −1 if it is none of them or could be several. */
export function levelFinder(levels: readonly string[]): (label: string) => number {
  const places = new Map(levels.map((level, place) => [level, place]));
  const byKey = new Map<string, number>();
  levels.map(keyOf).forEach((key, place) => byKey.set(key, byKey.has(key) ? -1 : place));
  return (label) => places.get(label) ?? byKey.get(keyOf(label)) ?? -1;
}

/** A warning for labels that stand for a level of the model in another spelling. */
export function describeRespelling(
  name: string,
  labels: readonly string[],
  levels: readonly string[],
): string[] {
  const find = levelFinder(levels);
  const pairs = [...new Set(labels)].map((label) => [levels[find(label)], label]);
  return describeLevels(
    name,
    pairs.filter(([level, label]) => level && level !== label),
  ).slice(0, 1);
}
