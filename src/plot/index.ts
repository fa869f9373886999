/**
 * Charts and pictures of results.
 * @module fusefit/plot
 */
import '../backends/bundled-require.js';

export {
  type BeforeAfterOptions,
  type BeforeAfterPicture,
  plotBeforeAfter,
} from './before-after.js';
export type { ChartOptions } from './chart.js';
export { plotCalibration } from './calibration.js';
export { plotConfusion, plotRoc } from './classification.js';
export { type CoefficientPlotOptions, plotCoefficients } from './coefficients.js';
export { plotCrossValidation } from './cross-validation.js';
export { plotCrossValidationGrid } from './cross-validation-grid.js';
export type { Chart, Picture } from './figure.js';
export { type MapPlotOptions, plotMap } from './map.js';
export { type PathPlotOptions, plotPath } from './path.js';
export { plotPredictions } from './predictions.js';
export type { RowPlotOptions, ScoredRows } from './scored-rows.js';
export { plotSharedBreaks, type SharedBreaksPlotOptions } from './shared-breaks.js';
export { plotSignal, type SignalPlotOptions } from './signal.js';
export { plotStability, type StabilityPlotOptions } from './stability.js';
export {
  plotRiskGroups,
  plotSurvival,
  type RiskGroupPlotOptions,
  type SurvivalPlotOptions,
} from './survival.js';
