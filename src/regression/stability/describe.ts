// The description of a stability selection that its print-out, plot and report share.
import {
  type Cell,
  formatCount,
  formatFields,
  formatMembers,
  formatNumber,
  formatOutcome,
  formatTable,
} from '../../core/display.js';
import { hasFusion } from '../relax/face.js';
import type { Stability } from './types.js';

/** Neighbours that are selected together. */
interface SelectedRun {
  name: string;
  frequencies: number[];
}

/** What users call a row of D: a break, or a group. */
export const termNoun = ({ penalty }: Stability): string =>
  hasFusion(penalty) ? 'break' : 'group';

/** With no λ₁ term, as under `fuse`, it is the terms of D that are selected. OSCAR's terms hold coefficients at 0. */
export const isOfBreaks = ({
  penalty,
  lambda1,
  candidates,
}: Pick<Stability, 'penalty' | 'lambda1' | 'candidates'>): boolean =>
  candidates === 0 || (lambda1 === 0 && hasFusion(penalty) && penalty !== 'oscar');

const listsBreaksAlone = (result: Stability): boolean =>
  result.breakFrequencies !== undefined && isOfBreaks(result);

export function coefficientNames({ frequencies, featureNames, outputs }: Stability): string[] {
  const columns = frequencies.length / (outputs?.length ?? 1);
  return Array.from(frequencies, (_, at) => {
    const name = featureNames?.[at % columns] ?? String(at % columns);
    return outputs ? `${name} (${outputs[Math.floor(at / columns)]})` : name;
  });
}

/** Returns a function that names a row of D. A difference is written as its two sides. */
export function breakNamer(result: Stability): (term: number) => string {
  const names = coefficientNames(result);
  return (term) => {
    const { starts, indices } = result.breakTerms as Required<Stability>['breakTerms'];
    const members = indices.slice(starts[term], starts[term + 1]);
    return members.length === 2 && hasFusion(result.penalty)
      ? `${names[members[0]]} | ${names[members[1]]}`
      : formatMembers(members, names);
  };
}

export function stabilityFacts(result: Stability): Record<string, Cell | undefined> {
  const { frequencies, selected, cutoff, expectedFalse, lambda, alpha, lambda1, lambda2 } = result;
  const {
    breakFrequencies,
    selectedBreaks = [],
    breakCutoff = 1,
    expectedFalseBreaks = 0,
  } = result;
  const verdict = (count: number, all: number, least: number, bound: number): string =>
    `${count} of ${all}, at a frequency of ${formatNumber(least, 3)} or more; at most ${formatNumber(bound, 2)} expected to be false`;
  const strengths = Object.entries(lambda === undefined ? { lambda1, lambda2 } : { lambda, alpha })
    .filter(([, value]) => value)
    .map(([name, value]) => `${name} ${formatNumber(value as number)}`);
  return {
    'stability selection': `${result.penalty} on ${formatCount(result.halfSamples, 'half-sample')}, at ${strengths.join(' and ')}`,
    selected: listsBreaksAlone(result)
      ? undefined
      : verdict(selected.length, frequencies.length, cutoff, expectedFalse),
    [`selected ${termNoun(result)}s`]:
      breakFrequencies &&
      verdict(selectedBreaks.length, breakFrequencies.length, breakCutoff, expectedFalseBreaks),
  };
}

/** The tables that are not empty, each with its columns. The most frequent items come first. */
export function stabilityTables(
  result: Stability,
): [SelectedRun[], Record<string, (item: SelectedRun) => Cell>][] {
  const { frequencies, selected, breakFrequencies, selectedBreaks = [] } = result;
  const names = coefficientNames(result);
  const nameOfBreak = breakNamer(result);
  const runs: number[][] = [];
  for (const at of listsBreaksAlone(result) ? [] : selected) {
    // Adjacent coefficients are listed as one item only if the penalty fuses them.
    if (hasFusion(result.penalty) && runs.at(-1)?.at(-1) === at - 1) runs.at(-1)?.push(at);
    else runs.push([at]);
  }
  const lists = {
    selected: runs.map((run) => ({
      name: formatMembers(run, names),
      frequencies: run.map((at) => frequencies[at]),
    })),
    [termNoun(result)]: selectedBreaks.map((term) => ({
      name: nameOfBreak(term),
      frequencies: [breakFrequencies?.[term] ?? 0],
    })),
  };
  const highest = (item: SelectedRun): number => item.frequencies.reduce((a, b) => Math.max(a, b));
  return Object.entries(lists)
    .filter(([, items]) => items.length > 0)
    .map(([title, items]) => [
      items.toSorted((a, b) => highest(b) - highest(a)),
      { frequency: highest, [title]: ({ name }) => name },
    ]);
}

export function describeStability(result: Stability, maxRows?: number): string {
  return [
    formatFields(stabilityFacts(result)),
    ...stabilityTables(result).map(([items, columns]) => formatTable(items, columns, maxRows)),
    formatOutcome(result),
  ].join('\n\n');
}
