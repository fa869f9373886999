// Builds every risk set by merging, with parts that the sets share.
import { type Merger, NONE } from '../choice-tree.js';
import type { RiskSets } from './risk-sets.js';

/** A row, and the sets from `from` up to `to` in which it is at risk and has no event. */
interface Stay {
  row: number;
  from: number;
  to: number;
}

/**
 * Merges each stay into `others`, for all its sets between `low` and `high`. Those that hold the middle set are
 * nested on each side of it, so two chains serve them all. The rest lie wholly on one side.
 */
function mergeStays(
  merger: Merger,
  others: Int32Array,
  stays: Stay[],
  low: number,
  high: number,
): void {
  if (stays.length === 0) return;
  const middle = (low + high) >> 1;
  const across = stays.filter(({ from, to }) => from <= middle && middle < to);
  const chain = (start: number, end: number, step: number, entry: (stay: Stay) => number): void => {
    across.sort((a, b) => step * (entry(a) - entry(b)));
    for (let set = start, at = 0, merged = NONE; set !== end; set += step) {
      while (at < across.length && step * (entry(across[at]) - set) <= 0)
        merged = merger.merge(merged, across[at++].row);
      others[set] = merger.merge(others[set], merged);
    }
  };
  chain(low, middle + 1, 1, ({ from }) => from);
  chain(high - 1, middle, -1, ({ to }) => to - 1);
  mergeStays(
    merger,
    others,
    stays.filter(({ to }) => to <= middle),
    low,
    middle,
  );
  mergeStays(
    merger,
    others,
    stays.filter(({ from }) => from > middle),
    middle + 1,
    high,
  );
}

/**
 * `turns` gives, for each set, the number of steps in which its events are chosen: see
 * `Merger.choose`.
 */
export function mergeRiskSets(
  merger: Merger,
  { count, strata, joining, joinStarts, eventStarts, leaving, ends }: RiskSets,
  weights: Float64Array,
  turns: Int32Array,
): void {
  const others = new Int32Array(count).fill(NONE);
  const isNested = leaving.length === 0;
  const stays: Stay[] = [];
  for (let set = 0; set < count && !isNested; set++) {
    for (let at = joinStarts[set]; at < joinStarts[set + 1]; at++) {
      const [row, from] = [joining[at], at < eventStarts[set] ? set : set + 1];
      if (weights[row] > 0 && from < ends[row]) stays.push({ row, from, to: ends[row] });
    }
  }
  mergeStays(merger, others, stays, 0, count);

  for (let set = 0, last = NONE; set < count; set++) {
    let [events, weight] = [NONE, 0];
    if (!isNested || strata[set] !== strata[set - 1]) last = others[set];
    for (let at = joinStarts[set]; at < joinStarts[set + 1]; at++) {
      const row = joining[at];
      if (weights[row] === 0) continue;
      if (at >= eventStarts[set]) {
        events = merger.merge(events, row, weight, weights[row]);
        weight += weights[row];
      } else if (isNested) last = merger.merge(last, row);
    }
    if (events !== NONE) last = merger.choose(last, events, weight, turns[set]);
  }
}
