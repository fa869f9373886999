// Chooses among fit, crossValidate and dawClusteredLasso, and hands it the flags as options.
import { checkChoice } from '../../core/options.js';
import {
  type CrossValidation,
  type CrossValidationOptions,
  crossValidate,
  dawClusteredLasso,
  fit,
  type Model,
  type RegressionOptions,
} from '../../regression/index.js';
import {
  lambdaNames,
  PENALTIES,
  PENALTY_NAMES,
  STRENGTH_NAMES,
} from '../../regression/input/penalty-table.js';
import { usageError } from '../output.js';
import { commonOptions } from '../solver.js';
import type { FitFlags } from './flags.js';
import { type Dataset, isCount, readDataset } from './dataset.js';
import { readStructureFlags } from './structure.js';

export interface Fitted {
  model: Model;
  crossValidation?: CrossValidation;
}

const DAW = 'daw-clustered-lasso';

export function checkPenalty({ penalty, rounds }: FitFlags): void {
  checkChoice('--penalty', penalty, [...PENALTY_NAMES, DAW]);
  if (rounds !== undefined && penalty !== DAW) {
    throw usageError(`--rounds applies only to --penalty ${DAW}. Leave it out.`);
  }
}

async function tuningOptions(data: Dataset, flags: FitFlags): Promise<CrossValidationOptions> {
  const { lambda1, lambda2, lambda, alpha, rule, gridRatio, gridSize } = flags;
  const held = flags.validation ? await readDataset(flags.validation, flags, data) : undefined;
  return {
    ...{ lambda1, lambda2, lambda, alpha, rule, gridRatio },
    gridSize: gridSize?.length === 1 ? gridSize[0] : (gridSize as [number, number] | undefined),
    folds: flags.folds && isCount(flags.folds) ? Number(flags.folds) : data.folds,
    validation: held && { X: held.X, y: held.y, weights: held.weights },
  };
}

function tuned(crossValidation: CrossValidation): Fitted {
  return { model: crossValidation.model, crossValidation };
}

export async function estimate(data: Dataset, flags: FitFlags): Promise<Fitted> {
  const { X, y, weights, featureNames } = data;
  const { penalty, loss, standardize, intercept, solver, seed, rounds } = flags;
  const usualStructure = penalty === DAW ? undefined : PENALTIES[penalty].structure;
  const options: RegressionOptions = {
    ...{ loss, standardize, intercept, solver, seed, weights, featureNames },
    ...(await readStructureFlags(flags, data, usualStructure)),
    ...commonOptions(flags, data.response),
  };

  if (penalty === DAW) {
    // It has fewer options, and refuses the others even when they are undefined.
    const all = Object.entries({ ...options, ...(await tuningOptions(data, flags)), rounds });
    const given = all.filter(([, value]) => value !== undefined);
    return tuned(await dawClusteredLasso(X, y, Object.fromEntries(given)));
  }
  const isSettled = lambdaNames(penalty).every((name) => flags[name]?.length === 1);
  if (!isSettled || flags.folds || flags.validation) {
    return tuned(
      await crossValidate(X, y, { ...options, ...(await tuningOptions(data, flags)), penalty }),
    );
  }
  const strengths = Object.fromEntries(STRENGTH_NAMES.map((name) => [name, flags[name]?.[0]]));
  return { model: await fit(X, y, { ...options, ...strengths, penalty }) };
}
