import type { CommonOptions } from '../../core/options.js';
import type { Outcome } from '../../core/run.js';
import type { Vector } from '../../core/vector.js';

export type SignalMethod = 'tv' | 'bar' | 'absolute' | 'smooth';

/** How an omitted lambda is chosen: `cv` predicts the odd points from the even, and the reverse. */
export type SignalCriterion = 'sure' | 'bic' | 'cv';

/** A vector in which NaN and null mark missing values. */
export type Signal = Vector | readonly (number | null)[];

export interface SignalOptions extends CommonOptions {
  /** Default `tv`. */
  method?: SignalMethod;
  /** The strength of fusion, λ₂. Omitted, it is chosen from the data. */
  lambda?: number;
  /** Default `sure`; `bic` for BAR; `cv` where values often repeat exactly, as counts do. */
  criterion?: SignalCriterion;
  /** The pull towards zero, λ₁. Default 0. */
  sparsity?: number;
  /** The differences penalised: 1 (default) gives flat pieces, 2 straight ones, 3 parabolas. */
  order?: number;
  /** Where each point lies, increasing within each group. */
  positions?: Vector;
  /** A label for each point, such as its chromosome. Nothing fuses across a change of label. */
  groups?: Vector | readonly (string | number)[];
  /** How much each point counts. A point of weight 0 is treated as missing. */
  weights?: Vector;
}

/** A stretch of one group on which the fit is flat or, above order 1, a single polynomial. */
export interface Segment {
  start: number;
  /** Exclusive. */
  end: number;
  /** The fitted level; above order 1, the mean of the fitted values. */
  value: number;
}

export interface SignalResult extends Outcome {
  /** The fit at every point, missing ones included. */
  values: Float64Array;
  /** In order, covering every point once. Worked out from `values` when first read. */
  segments: Segment[];
  lambda: number;
  method: SignalMethod;
  order: number;
  /** Loss plus penalty. BAR has none, being the limit of an iteration. */
  objective?: number;
  /** The relative duality gap, for the convex methods. */
  gap?: number;
}
