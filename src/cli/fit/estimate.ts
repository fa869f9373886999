// Chooses among fit, crossValidate and dawClusteredLasso, and hands it the flags as options.
import { FusefitError } from '../../core/errors.js';
import { checkChoice } from '../../core/options.js';
import { LOSSES } from '../../losses/index.js';
import {
  type CrossValidation,
  crossValidate,
  dawClusteredLasso,
  fit,
  type Model,
  type PenaltyName,
} from '../../regression/index.js';
import {
  lambdaNames,
  PENALTIES,
  PENALTY_NAMES,
  STRENGTH_NAMES,
} from '../../regression/input/penalty-table.js';
import { knownPairs, type Pairs } from '../../regression/tuning/ranks.js';
import { type Dataset, fuses } from '../../regression/tables/dataset.js';
import { heldOutRows, regress, type RegressOptions } from '../../regression/tables/regress.js';
import type { Queue } from '../../regression/types.js';
import { usageError, warn } from '../output.js';
import { commonOptions } from '../solver.js';
import type { FitFlags } from './flags.js';
import type { Input } from './dataset.js';
import { unevenScales } from './scales.js';
import { readStructureFlags } from './structure.js';

export interface Fitted {
  model: Model;
  crossValidation?: CrossValidation;
  heldOut?: Pairs;
}

const DAW = 'daw-clustered-lasso';

/** The penalty of the library that the flags ask for. DAW starts from a clustered lasso. */
export function checkPenalty({ penalty, rounds, covariates, covar }: FitFlags): PenaltyName {
  checkChoice('--penalty', penalty, [...PENALTY_NAMES, DAW]);
  if (rounds !== undefined && penalty !== DAW) {
    throw usageError(`--rounds applies only to --penalty ${DAW}. Leave it out.`);
  }
  if (penalty !== DAW) return penalty;
  if (covariates || covar) throw usageError(`${DAW} takes no covariates. Choose another penalty.`);
  return 'clustered-lasso';
}

/** A lambda that is given is in the units of the data, and fusing presumes a shared unit. */
function chooseStandardize(data: Dataset, flags: FitFlags): boolean {
  const { standardize, penalty, intercept } = flags;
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

function tuned(data: Dataset, crossValidation: CrossValidation): Fitted {
  const { model, predictions } = crossValidation;
  const { observed, weights } = heldOutRows(data);
  return {
    model,
    crossValidation,
    heldOut: predictions && knownPairs(observed, predictions, weights),
  };
}

/** A ROC curve of the rows that were fitted would flatter the model, so folds are fitted for it. */
async function holdOut(data: Dataset, options: RegressOptions): Promise<Pairs | undefined> {
  try {
    return tuned(data, await regress(crossValidate, data, { ...options, predictions: true }))
      .heldOut;
  } catch (error) {
    if (!(error instanceof FusefitError) || !error.code.startsWith('INVALID')) throw error;
    warn([`The report has no held-out predictions. ${error.message}`]);
    return undefined;
  }
}

export async function estimate(input: Input, flags: FitFlags, queue?: Queue): Promise<Fitted> {
  const { data } = input;
  const { penalty, intercept, solver, seed, rounds, adaptive, lower, upper } = flags;
  const usualStructure = penalty === DAW ? undefined : PENALTIES[penalty].structure;
  const options: RegressOptions = {
    ...{
      intercept,
      solver,
      seed,
      adaptive,
      lower,
      upper,
      standardize: chooseStandardize(data, flags),
    },
    ...(await readStructureFlags(flags, input, usualStructure)),
    ...commonOptions(flags, data.response.name),
  };

  if (penalty === DAW) {
    const all = { ...options, ...tuningOptions(flags), rounds, ...(queue && { queue }) };
    return tuned(data, await regress(dawClusteredLasso, data, all));
  }
  const isSettled = lambdaNames(penalty, flags).every((name) => flags[name]?.length === 1);
  const { folds, foldGroups, orderedFolds, validation, measure } = flags;
  if (!isSettled || folds || foldGroups || orderedFolds || validation || measure) {
    const all = { ...options, ...tuningOptions(flags), penalty, queue };
    return tuned(data, await regress(crossValidate, data, all));
  }
  if (queue) warn(['--queue was not used: with every lambda given, there is no grid to share.']);
  const strengths = Object.fromEntries(STRENGTH_NAMES.map((name) => [name, flags[name]?.[0]]));
  const settled = { ...options, ...strengths, penalty };
  const model: Model = await regress(fit, data, settled);
  const needsFolds = flags.report && LOSSES[model.options.loss].hasClasses;
  return { model, heldOut: needsFolds ? await holdOut(data, settled) : undefined };
}
