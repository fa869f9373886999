import { cox } from './cox/index.js';
import { gamma } from './gamma.js';
import { huber } from './huber.js';
import { logistic } from './logistic.js';
import { multinomial } from './multinomial.js';
import { poisson } from './poisson.js';
import { squared } from './squared.js';
import { tweedie } from './tweedie.js';
import type { Loss, LossOptions, LossRows } from './types.js';

export type * from './types.js';

export const LOSSES = { squared, logistic, poisson, gamma, tweedie, huber, multinomial, cox };

/**
 * The name of a loss.
 * @useDeclaredType
 */
export type LossName = keyof typeof LOSSES;
export const lossNames = (): LossName[] => Object.keys(LOSSES) as LossName[];

export const lossOn = (options: LossOptions & { loss: LossName }, rows: LossRows): Loss =>
  LOSSES[options.loss].create(rows, options);
