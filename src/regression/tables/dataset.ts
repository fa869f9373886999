// The rows and columns that a regression learns from, out of a table.
import { invalidInput } from '../../core/errors.js';
import { checkBoolean, checkChoice } from '../../core/options.js';
import { lossNames } from '../../losses/index.js';
import { PENALTIES, PENALTY_NAMES } from '../input/penalty-table.js';
import type { Merging } from '../model/fields.js';
import { type Observed, pick, pickRows } from '../model/observed.js';
import type { CrossValidationOptions, PenaltyName } from '../types.js';
import { Audit } from './audit.js';
import { encode, type Features, matchPredictors } from './encode.js';
import type { Predictor } from './features.js';
import { type Edge, edgesOf } from './fuse/edges.js';
import { levelsOfLabels, levelsOfValues } from './fuse/levels.js';
import { notWithFuse, readFuse } from './fuse/options.js';
import { findLevels } from './levels.js';
import { choosePredictors, findNames } from './predictors.js';
import {
  chooseResponse,
  findResponse,
  listColumns,
  readResponse,
  type Response,
} from './response.js';
import { namedColumns, readFolds, readOffset, readWeights } from './row-options.js';
import { findName, type Source } from './source.js';
import type { TableResponse, TableTuningOptions } from './types.js';

export type DataOptions = Omit<TableTuningOptions<TableResponse>, 'validation'> &
  Pick<CrossValidationOptions, 'penalty' | 'loss'>;

export interface Rows {
  X: Features;
  y: Observed;
  weights?: Float64Array;
  offset?: Float64Array;
  /** Where each row is in the table. */
  kept: number[];
  warnings: string[];
}

/** For each fused column, the option and the edges that follow from it. */
export type Fusing = Map<string, { merging: Merging; edges: Edge[] }>;

export interface Dataset extends Rows {
  /** What messages call the table. */
  file: string;
  response: Response;
  offsetColumn?: string;
  missing?: Source['missing'];
  /** The variants, in the form that a model saves, if the predictors are genotypes. */
  variants?: string[];
  /** In the order of their coefficients. */
  predictors: Predictor[];
  /** The predictors that are not covariates, in the order given. */
  penalised: string[];
  /** The numeric ones among those, which a structure spans. */
  chained: string[];
  covariates: Set<string>;
  fusing?: Fusing;
  /** X again, for a method that takes no sparse one of its size. It is still sparse if the source is. */
  denseX(): Features;
  /** The `folds` option, for the rows that were kept. */
  folds?: CrossValidationOptions['folds'];
  validation?: Rows;
}

export function fuses(penalty: PenaltyName = 'lasso'): boolean {
  return PENALTIES[checkChoice('penalty', penalty, PENALTY_NAMES)].structure !== undefined;
}

function startAudit(source: Source, { dropMissing }: DataOptions): Audit {
  return new Audit(source, checkBoolean('dropMissing', dropMissing, false));
}

/** Rows to score on, read as the training rows were. */
function readValidation(source: Source, data: Dataset, options: DataOptions): Rows {
  const audit = startAudit(source, options);
  const y = readResponse(audit, { ...data.response, ...findResponse(source, options.response) });
  const column = typeof options.weights === 'string' ? options.weights : undefined;
  const weights = readWeights(audit, column);
  const offset = readOffset(audit, data.offsetColumn);
  const predictors = matchPredictors(audit, data.predictors);
  const kept = audit.completeRows();
  return {
    X: encode(audit, predictors, kept),
    y: pickRows(y, kept),
    weights: weights && pick(weights, kept),
    offset: offset && pick(offset, kept),
    kept,
    warnings: audit.warnings,
  };
}

export function withValidation(data: Dataset, source: Source, options: DataOptions): Dataset {
  const validation = readValidation(source, data, options);
  const own = validation.warnings.map((warning) => `${source.file}: ${warning}`);
  return { ...data, validation, warnings: [...data.warnings, ...own] };
}

/** Gives categories and fused columns the levels of the rows that are kept. */
function withLevels(
  audit: Audit,
  predictors: Predictor[],
  fuse: Map<string, Merging>,
  { kept, weights }: Pick<Rows, 'kept' | 'weights'>,
): { chosen: Predictor[]; fusing: Fusing } {
  const { source, warn } = audit;
  const weighted = weights && fuse.size > 0 ? kept.filter((row) => weights[row] > 0) : kept;
  if (weighted.length === 0)
    throw invalidInput('weights are all 0. Give some row a weight above 0.');
  const counted = { rows: weighted, weights };
  const fusing: Fusing = new Map();
  const chosen = predictors.map((predictor): Predictor => {
    const { name } = predictor;
    const merging = fuse.get(name);
    if (merging) {
      const category =
        predictor.kind === 'category'
          ? levelsOfLabels(audit, name, merging, counted)
          : levelsOfValues(source, predictor, merging, counted);
      fusing.set(name, { merging, edges: edgesOf(category, merging, warn) });
      return category;
    }
    if (predictor.kind !== 'category') return predictor;
    const labels = source.labels(name);
    const used = kept.map((row) => labels[row]);
    return { ...predictor, levels: findLevels(name, used, warn) };
  });
  return { chosen, fusing };
}

export async function readDataset(source: Source, options: DataOptions): Promise<Dataset> {
  const { penalty } = options;
  const fuse = readFuse(source, options.fuse);
  const isFusing = fuses(penalty) && fuse.size === 0;
  if (fuse.size > 0 && penalty !== undefined && penalty !== 'fused-lasso')
    throw notWithFuse(`The ${penalty} penalty`, 'Leave it out: the fused lasso is implied.');
  if (options.loss !== undefined) checkChoice('loss', options.loss, lossNames());
  const audit = startAudit(source, options);
  const roles = namedColumns(options).map((name) => findName(source, name));
  const columns = findResponse(source, options.response);
  const response = chooseResponse(audit, columns, options);
  const y = response && readResponse(audit, response);
  const weights = readWeights(audit, options.weights);
  const offset = readOffset(audit, options.offset);
  const foldsOf = await readFolds(audit, options.folds);
  const found = choosePredictors(audit, options, [...listColumns(columns), ...roles], fuse);
  const kept = audit.completeRows();
  const { chosen, fusing } = withLevels(audit, found, fuse, { kept, weights });
  const covariates = findNames(source, options, 'covariates');
  const isChained = ({ name, kind }: Predictor): boolean =>
    kind === 'number' && !covariates.has(name);
  // A chain joins neighbouring columns, so predictors outside it are moved to the end.
  const predictors = isFusing
    ? [...chosen.filter(isChained), ...chosen.filter((predictor) => !isChained(predictor))]
    : chosen;
  return {
    file: source.file,
    // Had there been no response, the audit would have thrown.
    response: response!,
    predictors,
    penalised: chosen.map(({ name }) => name).filter((name) => !covariates.has(name)),
    chained: chosen.filter(isChained).map(({ name }) => name),
    covariates,
    ...(fuse.size > 0 && { fusing }),
    X: encode(audit, predictors, kept),
    denseX: () => encode(new Audit(source, true), predictors, kept, false),
    y: pickRows(y!, kept),
    weights: weights && pick(weights, kept),
    offset: offset && pick(offset, kept, offset.length / source.rows),
    offsetColumn: typeof options.offset === 'string' ? findName(source, options.offset) : undefined,
    missing: source.missing,
    folds: foldsOf(kept),
    kept,
    warnings: audit.warnings,
  };
}
