// The losses of a signal, in terms of its level. Counts enter as rates, weighted by their exposure.

/** `poisson` is for counts and amounts, and `logistic` for 0 and 1 or shares. */
export type SignalLoss = 'squared' | 'poisson' | 'logistic';

interface LevelLoss {
  /** Twice the loss of a point of weight 1, minus its minimum. */
  deviance(y: number, level: number): number;
  /** The variance of a point of weight 1, up to a factor. */
  variance(level: number): number;
  /** The scale on which differences are penalised, and its inverse. */
  link(level: number): number;
  level(link: number): number;
}

const entropy = (y: number, level: number): number => (y > 0 ? y * Math.log(y / level) : 0);

export const LOSSES: Record<SignalLoss, LevelLoss> = {
  squared: {
    deviance: (y, level) => (y - level) ** 2,
    variance: () => 1,
    link: (level) => level,
    level: (link) => link,
  },
  poisson: {
    deviance: (y, level) => 2 * (entropy(y, level) - y + level),
    variance: (level) => level,
    link: Math.log,
    level: Math.exp,
  },
  logistic: {
    deviance: (y, level) => 2 * (entropy(y, level) + entropy(1 - y, 1 - level)),
    variance: (level) => level * (1 - level),
    link: (level) => Math.log(level / (1 - level)),
    level: (link) => 1 / (1 + Math.exp(-link)),
  },
};

/** Σ w·deviance, about one level or about a level for each point. */
export function totalDeviance(
  {
    y,
    weights,
    loss = 'squared',
  }: { y: Float64Array; weights: Float64Array | null; loss?: SignalLoss },
  levels: Float64Array | number,
  start = 0,
  end = y.length,
): number {
  const { deviance } = LOSSES[loss];
  let sum = 0;
  for (let at = start; at < end; at++) {
    const weight = weights ? weights[at] : 1;
    if (weight > 0)
      sum += weight * deviance(y[at], typeof levels === 'number' ? levels : levels[at]);
  }
  return sum;
}
