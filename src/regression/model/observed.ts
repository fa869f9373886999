// A response of any kind, as numbers, alone or beside its predictions.

/** What was observed in some rows. NaN is missing. */
export interface Observed {
  /** The response of each row: its value, its place among `classes`, its time, or its several `responses`. */
  observed: Float64Array;
  classes?: string[];
  responses?: string[];
  /** With times: 1 for an event, and 0 for a row that was censored. */
  event?: Float64Array;
  start?: Float64Array;
  strata?: string[];
}

export interface Scored extends Observed {
  /** As `predict` gives them. */
  predictions: Float64Array;
  weights?: Float64Array;
  /** Rows of different folds were predicted by different fits, whose risks cannot be compared. */
  folds?: number[];
  /** The linear predictors behind the predictions, where they are known. */
  predictors?: Float64Array;
}

export type KnownRows = Scored & { weights: Float64Array };

const NUMBERS_BY_ROW = [
  'observed',
  'event',
  'start',
  'predictions',
  'weights',
  'predictors',
] as const;

export const countRows = ({ observed, responses }: Observed): number =>
  observed.length / (responses?.length ?? 1);

/** Some rows of values that run row after row, with `width` in each. */
export function pick(values: ArrayLike<number>, rows: number[], width = 1): Float64Array {
  const picked = new Float64Array(rows.length * width);
  for (let at = 0; at < rows.length; at++) {
    for (let place = 0; place < width; place++)
      picked[at * width + place] = values[rows[at] * width + place];
  }
  return picked;
}

export function pickRows<Rows extends Observed & Partial<Scored>>(all: Rows, rows: number[]): Rows {
  const picked = { ...all };
  for (const name of NUMBERS_BY_ROW) {
    const values = all[name];
    if (values) picked[name] = pick(values, rows, values.length / countRows(all));
  }
  const { strata, folds } = all;
  if (strata) picked.strata = rows.map((row) => strata[row]);
  if (folds) picked.folds = rows.map((row) => folds[row]);
  return picked;
}

/** The rows that have every value, and a weight above 0. */
export function knownRows(all: Scored): KnownRows {
  const count = countRows(all);
  const { weights = new Float64Array(count).fill(1) } = all;
  const isKnown = Array.from(weights, (weight) => weight > 0);
  for (const name of NUMBERS_BY_ROW) {
    all[name]?.forEach((value, at, { length }) => {
      if (Number.isNaN(value)) isKnown[Math.floor((at * count) / length)] = false;
    });
  }
  return pickRows(
    { ...all, weights },
    [...isKnown.keys()].filter((row) => isKnown[row]),
  );
}
