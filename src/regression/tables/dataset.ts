// The rows and columns that a regression learns from, out of a table.
import { checkBoolean, checkChoice } from '../../core/options.js';
import { lossNames } from '../../losses/index.js';
import { PENALTIES, PENALTY_NAMES } from '../input/penalty-table.js';
import { type Observed, pick, pickRows } from '../model/observed.js';
import type { CrossValidationOptions, PenaltyName } from '../types.js';
import { Audit } from './audit.js';
import { encode, type Features, matchPredictors } from './encode.js';
import type { Predictor } from './features.js';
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

export interface Dataset extends Rows {
  /** What messages call the table. */
  file: string;
  response: Response;
  offsetColumn?: string;
  missing?: Source['missing'];
  /** Where the predictors are genotypes, as a model saves them. */
  variants?: string[];
  /** In the order of their coefficients. */
  predictors: Predictor[];
  /** Those that are no covariates, in the order that they were given in. */
  penalised: string[];
  /** The numbers among those, which a structure spans. */
  chained: string[];
  covariates: Set<string>;
  /** The option, for the rows that were kept. */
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

export async function readDataset(source: Source, options: DataOptions): Promise<Dataset> {
  const isFusing = fuses(options.penalty);
  if (options.loss !== undefined) checkChoice('loss', options.loss, lossNames());
  const audit = startAudit(source, options);
  const roles = namedColumns(options).map((name) => findName(source, name));
  const columns = findResponse(source, options.response);
  const response = chooseResponse(audit, columns, options);
  const y = response && readResponse(audit, response);
  const weights = readWeights(audit, options.weights);
  const offset = readOffset(audit, options.offset);
  const foldsOf = await readFolds(audit, options.folds);
  const chosen = choosePredictors(audit, options, [...listColumns(columns), ...roles]);
  const kept = audit.completeRows();

  for (const predictor of chosen) {
    if (predictor.kind !== 'category') continue;
    const labels = source.labels(predictor.name);
    const used = kept.map((row) => labels[row]);
    predictor.levels = findLevels(predictor.name, used, audit.warn);
  }
  const covariates = findNames(source, options, 'covariates');
  const isChained = ({ name, kind }: Predictor): boolean =>
    kind === 'number' && !covariates.has(name);
  // A chain joins neighbours, so those outside it must not come between them.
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
    X: encode(audit, predictors, kept),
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
