// The scalar options. A queue worker checks what it is sent with the same function.
import { checkBoolean, checkChoice } from '../../core/options.js';
import { LOSSES, lossNames } from '../../losses/index.js';
import { readLossOptions } from '../../losses/options.js';
import type { LossOptions } from '../../losses/types.js';
import type { ModelOptions } from '../model/fields.js';
import type { PenaltyName, SolverName } from '../types.js';
import { doesNotApply, PENALTIES, PENALTY_NAMES } from './penalty-table.js';

export const SOLVER_NAMES: SolverName[] = ['auto', 'ista', 'fista', 'annealing'];

export type Choices = LossOptions &
  Pick<
    ModelOptions,
    'penalty' | 'loss' | 'intercept' | 'standardize' | 'solver' | 'adaptive' | 'grouped' | 'relax'
  >;

/** Whether a penalty makes exact zeros or ties. Squares alone make none. */
export function selects(penalty: PenaltyName): boolean {
  const { lambda1, lambda2 } = PENALTIES[penalty];
  return [lambda1, lambda2].some((kind) => kind && kind !== 'squared');
}

/** With their defaults, and without any other option. `loss` must be given. */
export function readChoices(options: Partial<Choices>): Choices {
  const { penalty = 'lasso', solver = 'auto' } = options;
  checkChoice('penalty', penalty, PENALTY_NAMES);
  const loss = checkChoice('loss', options.loss as Choices['loss'], lossNames());
  const choices = {
    penalty,
    loss,
    intercept: checkBoolean('intercept', options.intercept, true) && !LOSSES[loss].lacksIntercept,
    standardize: checkBoolean('standardize', options.standardize, false),
    solver: checkChoice('solver', solver, SOLVER_NAMES),
    ...(checkBoolean('adaptive', options.adaptive, false) && { adaptive: true }),
    ...(checkBoolean('grouped', options.grouped, false) && { grouped: true }),
    ...(checkBoolean('relax', options.relax, false) && { relax: true }),
    ...readLossOptions(loss, options),
  };
  if (choices.relax && !selects(penalty))
    throw doesNotApply('relax', penalty, 'It makes no zeros or ties for a refit to keep.');
  if (!choices.adaptive || PENALTIES[penalty].takesAdaptive) return choices;
  const takers = PENALTY_NAMES.filter((name) => PENALTIES[name].takesAdaptive);
  throw doesNotApply('adaptive', penalty, `It is for ${takers.join(', ')}.`);
}
