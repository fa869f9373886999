import type { CommonOptions } from '../../core/options.js';
import type { Outcome } from '../../core/run.js';
import type { Tensor } from '../../core/tensor.js';
import type { Vector } from '../../core/vector.js';
import type { SignalLoss } from '../../solvers/signal/losses.js';
import type { Structure } from '../../structures/types.js';

export type { SignalLoss };

/** How a signal is fitted. Default `tv`. */
export type SignalMethod = 'tv' | 'bar' | 'absolute' | 'smooth' | 'steps';

/** Those that penalise differences. */
export type PenalisedMethod = Exclude<SignalMethod, 'steps'>;

/** How an omitted lambda is chosen: `cv` predicts the odd points from the even, and the reverse. */
export type SignalCriterion = 'sure' | 'bic' | 'cv';

/** A vector in which NaN and null mark missing values. */
export type Signal = Vector | readonly (number | null)[];

/** The options of `denoiseSignal`. */
export interface SignalOptions extends CommonOptions {
  /** Default `tv`. */
  method?: SignalMethod;
  /** The strength of fusion, λ₂, or for `steps` the price of a break. Omitted, it is chosen from the data. */
  lambda?: number;
  /** Default `sure`; `bic` for BAR; `cv` where values often repeat exactly, as counts do. */
  criterion?: SignalCriterion;
  /** The pull towards zero, λ₁. Default 0. */
  sparsity?: number;
  /** The differences penalised: 1 (default) gives flat pieces, 2 straight ones, 3 parabolas. */
  order?: number;
  /** For `steps`, the fewest observed points in a segment. Default 2. With 1, no point is an outlier. */
  minLength?: number;
  /** For `steps`, exactly this many breaks, in place of a lambda. The ends of groups do not count. */
  breaks?: number;
  /** Where each point lies, rising or falling within each group. With Dates, the unit is a day. */
  positions?: Vector | readonly Date[];
  /** A label for each point, such as its chromosome. Nothing fuses across a change of label. */
  groups?: Vector | readonly (string | number)[];
  /** How much each point counts. A point of weight 0 is treated as missing, and a missing one needs none. */
  weights?: Signal;
  /**
   * For `steps` and `tv`: `poisson` for counts, `logistic` for 0 and 1 or shares. Default `squared`,
   * but `poisson` with an exposure, and either where the data are mostly zero or skewed.
   */
  loss?: SignalLoss;
  /** One value a point: the expected count is this times the rate. For `logistic`, the trials. */
  exposure?: Signal;
  /** For `tv` and `smooth`, the map or network on which the points lie. */
  structure?: Extract<Structure, { kind: 'graph' | 'grid' }>;
  /** With a structure, a factor on lambda for each edge. */
  fusionWeights?: Vector;
}

/** Signals on the same points: a list of them, or a tensor with a row for each. */
export type Samples = readonly Signal[] | Tensor;

/** The options of `denoiseSignals`. */
export interface SignalsOptions
  extends
    CommonOptions,
    Pick<SignalOptions, 'lambda' | 'minLength' | 'breaks' | 'positions' | 'groups' | 'loss'> {
  /** Default `steps`, or `tv` if a lambda or criterion is given. */
  method?: 'steps' | 'tv';
  /** For `tv`. Default `sure`. */
  criterion?: 'sure' | 'bic';
  /** One value a point, or such a signal for each sample. */
  weights?: Signal | Samples;
  /** For counts: one value a point, or such a signal for each sample. */
  exposure?: Signal | Samples;
}

/** Connected nodes of one level. */
export interface Region {
  /** The fitted level, or rate. */
  value: number;
  /** The indices of its nodes, in rising order. */
  members: number[];
}

/** A stretch of one group on which the fit is flat or, above order 1, a single polynomial. */
export interface Segment {
  /** The index of its first point. */
  start: number;
  /** The index after its last point. */
  end: number;
  /** The fitted level; above order 1, the mean of the fitted values. */
  value: number;
  /** For `steps`, the standard error of the level, given the breaks. */
  standardError?: number;
  /** Above order 1, the change for each unit of position, from the first point to the last. */
  slope?: number;
}

/** What `denoiseSignal` gives, and `denoiseSignals` for each sample. */
export interface SignalResult extends Outcome {
  /** The fit at every point, missing ones included. */
  values: Float64Array;
  /** In order, covering every point once; none for `smooth` or on a graph. Worked out from `values` when first read. */
  segments: Segment[];
  /** On a graph, covering every node once; none for `smooth`. */
  regions?: Region[];
  /** The lambda that was given or chosen. */
  lambda: number;
  /** The method that was used. */
  method: SignalMethod;
  /** The order of the differences that were penalised. */
  order: number;
  /** Absent for the squared loss. Under the others, `values` are rates or probabilities. */
  loss?: SignalLoss;
  /** Loss plus penalty. BAR has none, being the limit of an iteration. */
  objective?: number;
  /** The relative duality gap, for the convex methods. For `steps` it is 0 if exact, and absent after a search. Graphs have none. */
  gap?: number;
  /**
   * The standard deviation of the noise on a point of weight 1, or for counts at their mean rate.
   * Absent where it was not needed: for one signal with a given lambda, unless the method is `steps`.
   */
  noise?: number;
  /** For counts, a typical point's variance over the one that the loss implies. */
  dispersion?: number;
  /** For breaks shared under `tv`, what the sample was divided by to even out the noise. */
  scale?: number;
  /** For `steps`, the indices of the points that were left out of their segment's level. */
  outliers?: number[];
  /** For `steps` without a lambda, whether the breaks were placed allowing for waves in the noise. */
  hasWaves?: boolean;
}

/** What `denoiseSignals` gives. */
export interface SignalsResult
  extends Outcome, Pick<SignalResult, 'lambda' | 'method' | 'objective' | 'gap'> {
  /** The index of the first point after each break. The starts of groups do not count. */
  breaks: number[];
  /** The result for each sample. All have the same segments. */
  signals: SignalResult[];
}
