// Chooses among fit, crossValidate and dawClusteredLasso, and hands it the flags as options.
import { FusefitError } from '../../core/errors.js';
import { checkChoice } from '../../core/options.js';
import { LOSSES } from '../../losses/index.js';
import {
  type CrossValidation,
  crossValidate,
  dawClusteredLasso,
  fit,
  type HeldOutRows,
  type Model,
  type PenaltyName,
  type Stability,
  stabilitySelection,
} from '../../regression/index.js';
import {
  lambdaNames,
  PENALTIES,
  PENALTY_NAMES,
  STRENGTH_NAMES,
} from '../../regression/input/penalty-table.js';
import { type KnownRows, knownRows } from '../../regression/model/observed.js';
import { type Dataset, fuses } from '../../regression/tables/dataset.js';
import { lambdaOf } from '../../regression/tables/fuse/options.js';
import { regress, type RegressOptions } from '../../regression/tables/regress.js';
import type { FoldOptions, Queue } from '../../regression/types.js';
import { usageError, warn } from '../output.js';
import { commonOptions } from '../solver.js';
import type { FitFlags } from './flags.js';
import type { Input } from './dataset.js';
import { unevenScales } from './scales.js';
import { readStructureFlags } from './structure.js';

export interface Fitted {
  model: Model;
  crossValidation?: CrossValidation;
  heldOut?: KnownRows;
  stability?: Stability;
}

const DAW = 'daw-clustered-lasso';

/** The penalty of the library that the flags ask for. DAW starts from a clustered lasso. */
export function checkPenalty(flags: FitFlags): PenaltyName {
  const { penalty, rounds, covariates, covar, fuse, stability } = flags;
  checkChoice('--penalty', penalty, [...PENALTY_NAMES, DAW]);
  if (rounds !== undefined && penalty !== DAW) {
    throw usageError(`--rounds applies only to --penalty ${DAW}. Leave it out.`);
  }
  if (penalty !== DAW) return penalty;
  if (fuse || stability)
    throw usageError(
      `${DAW} cannot be used with --${fuse ? 'fuse' : 'stability'}. Leave out one of them.`,
    );
  if (covariates || covar) throw usageError(`${DAW} takes no covariates. Choose another penalty.`);
  return 'clustered-lasso';
}

/**
 * Standardises unasked only if no lambda is given, since that is in the units of the data, and the
 * penalty does not fuse, since that presumes a shared unit.
 */
function chooseStandardize(data: Dataset, flags: FitFlags): boolean {
  const { standardize, penalty, intercept } = flags;
  if (data.fusing) return standardize ?? true;
  const hasLambda = STRENGTH_NAMES.some((name) => name !== 'alpha' && flags[name] !== undefined);
  if (standardize !== undefined || hasLambda || penalty === DAW || fuses(penalty)) {
    return standardize ?? false;
  }
  const reason = unevenScales(data, intercept);
  if (reason)
    warn([`${reason}, so they were standardised. To prevent that, add --no-standardize.`]);
  return reason !== undefined;
}

function tuningOptions(flags: FitFlags): RegressOptions {
  const { lambda1, lambda2, lambda, alpha, rule, measure, gridRatio, gridSize } = flags;
  return {
    ...{ lambda1, lambda2, lambda, alpha, rule, measure, gridRatio, predictions: true },
    gridSize: gridSize?.length === 1 ? gridSize[0] : (gridSize as [number, number] | undefined),
  };
}

function tuned(result: CrossValidation): Fitted {
  const crossValidation = result as CrossValidation & HeldOutRows;
  const { model, predictions } = crossValidation;
  const heldOut = predictions && knownRows({ ...crossValidation, predictions });
  return { model, crossValidation, heldOut };
}

/** A ROC curve or concordance of the rows that were fitted would flatter the model, so folds are fitted for it. */
async function holdOut(data: Dataset, options: RegressOptions): Promise<KnownRows | undefined> {
  try {
    return tuned(await regress(crossValidate, data, { ...options, predictions: true })).heldOut;
  } catch (error) {
    if (!(error instanceof FusefitError) || !error.code.startsWith('INVALID')) throw error;
    warn([`The report has no held-out predictions. ${error.message}`]);
    return undefined;
  }
}

/**
 * Of the fold options, only the groups apply to half-samples. Validation rows and `relax` are
 * dropped, since they cannot change what is selected.
 */
function selectStable(
  data: Dataset,
  options: RegressOptions,
  flags: FitFlags,
  queue?: Queue,
): Promise<Stability> {
  const { penalty, lambda1, lambda2, lambda, alpha, expectedFalse, cutoff, halfSamples } = flags;
  const { groups } = (data.folds ?? {}) as FoldOptions;
  const own = {
    penalty,
    lambda1,
    lambda2,
    lambda,
    alpha,
    expectedFalse,
    cutoff,
    halfSamples,
    queue,
  };
  return regress(
    stabilitySelection,
    { ...data, folds: groups && { groups }, validation: undefined },
    { ...options, ...own, relax: undefined } as RegressOptions,
  );
}

async function modelOptions(input: Input, flags: FitFlags): Promise<RegressOptions> {
  const { data } = input;
  const { penalty, intercept, solver, seed, adaptive, lower, upper } = flags;
  const { power, threshold, ties, grouped, relax } = flags;
  const definition = penalty === DAW || data.fusing ? undefined : PENALTIES[penalty];
  return {
    ...{ power, threshold, ties, grouped, relax, intercept, solver, seed, adaptive, lower, upper },
    standardize: chooseStandardize(data, flags),
    ...(await readStructureFlags(flags, input, definition)),
    ...commonOptions(flags, data.response.response),
  };
}

async function fitOrTune(
  data: Dataset,
  options: RegressOptions,
  flags: FitFlags,
  queue?: Queue,
): Promise<Fitted> {
  const { penalty, rounds } = flags;
  if (penalty === DAW) {
    const all = { ...options, ...tuningOptions(flags), rounds, ...(queue && { queue }) };
    return tuned(await regress(dawClusteredLasso, data, all));
  }
  const hasAllLambdas = data.fusing
    ? (lambdaOf(flags) as number[] | undefined)?.length === 1
    : lambdaNames(penalty, flags).every((name) => flags[name]?.length === 1);
  const { folds, foldGroups, orderedFolds, validation, measure } = flags;
  if (!hasAllLambdas || folds || foldGroups || orderedFolds || validation || measure) {
    const all = { ...options, ...tuningOptions(flags), penalty, queue };
    return tuned(await regress(crossValidate, data, all));
  }
  if (queue && !flags.stability)
    warn(['--queue was not used: with every lambda given, there is no grid to share.']);
  const strengths = Object.fromEntries(STRENGTH_NAMES.map((name) => [name, flags[name]?.[0]]));
  const fixed = { ...options, ...strengths, penalty };
  const model: Model = await regress(fit, data, fixed);
  const needsFolds = flags.report && (LOSSES[model.options.loss].hasClasses || model.baseline);
  return { model, heldOut: needsFolds ? await holdOut(data, fixed) : undefined };
}

export async function estimate(input: Input, flags: FitFlags, queue?: Queue): Promise<Fitted> {
  const options = await modelOptions(input, flags);
  // Stability selection runs first, so that a mistake in its flags is found before the main fit.
  const stability = flags.stability
    ? await selectStable(input.data, options, flags, queue)
    : undefined;
  return { ...(await fitOrTune(input.data, options, flags, queue)), stability };
}
