// Predictions beside what was observed, and their order.

/** Observations and their predictions, for the rows that have both and a weight above 0. */
export interface Pairs {
  observed: Float64Array;
  predictions: Float64Array;
  weights: Float64Array;
}

export function knownPairs(
  observed: Float64Array,
  predictions: Float64Array,
  weights: Float64Array = observed.map(() => 1),
): Pairs {
  const isKnown = (_: number, row: number): boolean =>
    weights[row] > 0 && !Number.isNaN(observed[row]) && !Number.isNaN(predictions[row]);
  return {
    observed: observed.filter(isKnown),
    predictions: predictions.filter(isKnown),
    weights: weights.filter(isKnown),
  };
}

/** The weight of the rows that share a prediction, and how much of it has the label 1. */
export interface Tie {
  prediction: number;
  weight: number;
  positive: number;
}

/** From the highest prediction down. */
export function rankedTies({ observed, predictions, weights }: Pairs): Tie[] {
  const ties: Tie[] = [];
  for (const row of [...observed.keys()].sort((a, b) => predictions[b] - predictions[a])) {
    const prediction = predictions[row];
    if (ties.at(-1)?.prediction !== prediction) ties.push({ prediction, weight: 0, positive: 0 });
    const tie = ties[ties.length - 1];
    tie.weight += weights[row];
    tie.positive += weights[row] * observed[row];
  }
  return ties;
}
