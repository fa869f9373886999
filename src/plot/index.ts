import '../backends/bundled-require.js';

export {
  type BeforeAfterOptions,
  type BeforeAfterPicture,
  plotBeforeAfter,
} from './before-after.js';
export type { ChartOptions } from './chart.js';
export { plotCalibration, plotRoc } from './classification.js';
export { type CoefficientPlotOptions, plotCoefficients } from './coefficients.js';
export { plotCrossValidation } from './cross-validation.js';
export { plotCrossValidationGrid } from './cross-validation-grid.js';
export type { Chart, Picture } from './figure.js';
export { type PathPlotOptions, plotPath } from './path.js';
export { plotPredictions, type ScoredRows } from './predictions.js';
export { plotSignal, type SignalPlotOptions } from './signal.js';
