/** The loss of one row, as a function of its response y and its linear predictor η. */
export interface Loss {
  value(y: number, predictor: number): number;
  /** The expected response. The loss's derivative in η is mean(η) − y. */
  mean(predictor: number): number;
  /** y − mean(η), without cancellation. */
  residual(y: number, predictor: number): number;
  /** The inverse of `mean`. */
  link(mean: number): number;
  /** The second derivative in η. */
  curvature(predictor: number): number;
  maximumCurvature: number;
  /** Whether the curvature is 1 everywhere, so that one least-squares problem is the whole problem. */
  isQuadratic: boolean;
}
