import { logistic } from './logistic.js';
import { poisson } from './poisson.js';
import { squared } from './squared.js';
import type { Loss, LossDefinition, LossRows } from './types.js';

export type * from './types.js';

export const LOSSES = { squared, logistic, poisson } satisfies Record<string, LossDefinition>;

export type LossName = keyof typeof LOSSES;
export const lossNames = (): LossName[] => Object.keys(LOSSES) as LossName[];

export const lossOn = (options: { loss: LossName }, rows: LossRows): Loss =>
  LOSSES[options.loss].create(rows);
