import { logistic } from './logistic.js';
import { poisson } from './poisson.js';
import { squared } from './squared.js';

export type { Loss } from './types.js';

export const LOSSES = { squared, logistic, poisson };

export type LossName = keyof typeof LOSSES;
export const lossNames = (): LossName[] => Object.keys(LOSSES) as LossName[];
