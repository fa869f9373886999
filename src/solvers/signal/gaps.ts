import type { Series } from './types.js';

/** Visits each run of missing points, `start` to `end` exclusive. */
export function forEachGap({ weights }: Series, visit: (start: number, end: number) => void): void {
  if (!weights) return;
  for (let start = weights.indexOf(0); start >= 0;) {
    let end = start + 1;
    while (weights[end] === 0) end++;
    visit(start, end);
    start = weights.indexOf(0, end);
  }
}

/** Fills in missing values from the nearest observed one or, above order 1, along the line between two. */
export function fillGaps(series: Series, values: Float64Array, order: number): void {
  const at = (index: number): number => series.positions?.[index] ?? index;
  forEachGap(series, (start, end) => {
    if (start === 0 || end === values.length) {
      values.fill(values[start === 0 ? end : start - 1], start, end);
      return;
    }
    const [left, right] = [values[start - 1], values[end]];
    for (let index = start; index < end; index++) {
      const along = (at(index) - at(start - 1)) / (at(end) - at(start - 1));
      if (order > 1) values[index] = left + along * (right - left);
      else values[index] = along > 0.5 ? right : left;
    }
  });
}
