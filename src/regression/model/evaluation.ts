// What `evaluate` returns.
import type { Observed } from './observed.js';

/** Each is there if it suits the loss. All are means over the rows, by their weights. */
export interface Accuracy {
  /** Under any loss but the squared one: twice the loss, less its least value. */
  deviance?: number;
  /** The root mean squared error, unless the response is classes or times. Of several responses, over all. */
  rmse?: number;
  rmseByResponse?: number[];
  /** The mean absolute error, under the Huber loss. */
  mae?: number;
  /** The area under the ROC curve, if there are two classes and both occur. */
  auc?: number;
  /** The share of rows whose likeliest class is not theirs. */
  misclassification?: number;
  /** For each observed class, its rows by their likeliest class. */
  confusion?: number[][];
  /** Harrell's C: of two rows in a stratum, the chance that the one with the earlier event has the higher risk. */
  concordance?: number;
}

export interface Evaluation extends Observed, Accuracy {
  predictions: Float64Array;
  weights?: Float64Array;
  /** The number of rows that have both a response and a prediction, and so were scored. */
  scored: number;
  warnings: string[];
}
