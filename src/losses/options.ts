// The options that belong to one loss.
import { FusefitError } from '../core/errors.js';
import { checkChoice, checkNumber, invalidOption } from '../core/options.js';
import type { LossName } from './index.js';
import type { LossOptions } from './types.js';

const OWNERS = { power: 'tweedie', threshold: 'huber', ties: 'cox' } as const;
export const LOSS_OPTIONS = Object.keys(OWNERS) as (keyof LossOptions)[];

/**
 * Checks the loss's own option, and fills in its default. That of `threshold` comes later, from the
 * data.
 */
export function readLossOptions(loss: LossName, given: LossOptions): LossOptions {
  const stray = LOSS_OPTIONS.find((name) => given[name] !== undefined && OWNERS[name] !== loss);
  if (stray) {
    throw new FusefitError(
      'INVALID_OPTION',
      `${stray} is for the ${OWNERS[stray]} loss, and the loss is ${loss}. Leave it out, or set loss to "${OWNERS[stray]}".`,
    );
  }
  const { power = 1.5, threshold, ties = 'efron' } = given;
  if (loss === 'cox') return { ties: checkChoice('ties', ties, ['efron', 'breslow'] as const) };
  if (threshold !== undefined)
    return { threshold: checkNumber('threshold', threshold, { above: 0 }) };
  if (loss !== 'tweedie') return {};
  if (typeof power === 'number' && power > 1 && power < 2) return { power };
  throw invalidOption('power', 'above 1 (the poisson loss) and below 2 (the gamma loss)', power);
}
