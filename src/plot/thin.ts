/** Up to this many points are all drawn; more would bloat the file and show nothing further. */
export const MOST_POINTS = 4000;

/**
 * Cuts `start…end` into runs that each lie within one `step` of x, which must not decrease, and
 * gives the indices of every run's lowest and highest y. Runs in which y is all NaN are left out.
 */
export function extremesByStep(
  x: ArrayLike<number>,
  y: ArrayLike<number>,
  step: number,
  start = 0,
  end = y.length,
): { first: number; last: number; lowest: number; highest: number }[] {
  const runs = [];
  let run;
  for (let index = start; index < end; index++) {
    if (Number.isNaN(y[index])) continue;
    if (!run || x[index] - x[run.first] >= step) {
      runs.push((run = { first: index, last: index, lowest: index, highest: index }));
    }
    run.last = index;
    if (y[index] < y[run.lowest]) run.lowest = index;
    if (y[index] > y[run.highest]) run.highest = index;
  }
  return runs;
}

/** The indices through which a line looks the same as through all, when `step` is under a pixel. */
export function thinLine(...span: Parameters<typeof extremesByStep>): number[] {
  return extremesByStep(...span).flatMap((run) =>
    [...new Set(Object.values(run))].sort((left, right) => left - right),
  );
}
