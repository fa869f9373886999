import { FusefitError } from '../../core/errors.js';
import { checkChoice, checkNumber, checkSolverOptions, invalidOption } from '../../core/options.js';
import { PENALISED_METHODS } from './fit-signal.js';
import type { SignalCriterion, SignalOptions } from './types.js';

const OPTIONS = [
  'method',
  'lambda',
  'criterion',
  'sparsity',
  'order',
  'minLength',
  'breaks',
  'positions',
  'groups',
  'weights',
];
const CRITERIA: SignalCriterion[] = ['sure', 'bic', 'cv'];

export type Settings = SignalOptions &
  Required<Pick<SignalOptions, 'method' | 'order' | 'sparsity'>>;

function checkSteps({ order, sparsity, criterion, lambda, breaks }: Settings): void {
  const method = 'for the method "steps"';
  if (order !== 1) throw invalidOption('order', `1 ${method}, whose segments are flat`, order);
  if (sparsity !== 0) throw invalidOption('sparsity', `0 ${method}`, sparsity);
  if (criterion !== undefined) throw invalidOption('criterion', `left out ${method}`, criterion);
  if (lambda !== undefined && breaks !== undefined) {
    throw new FusefitError(
      'INVALID_OPTION',
      'lambda and breaks each decide the number of breaks. Give only one of them.',
    );
  }
}

export function readSettings(options: SignalOptions): Settings {
  checkSolverOptions('denoiseSignal', options, OPTIONS);
  const { method = 'tv', order = 1, sparsity = 0, criterion } = options;
  checkChoice('method', method, [...PENALISED_METHODS, 'steps']);
  if (criterion !== undefined) checkChoice('criterion', criterion, CRITERIA);
  if (method === 'bar' && criterion === 'sure') {
    // Stein's estimate needs a fit that is continuous in y.
    throw invalidOption('criterion', '"bic" or "cv" for the method "bar"', criterion);
  }
  checkNumber('order', order, { min: 1, max: 3, whole: true });
  checkNumber('sparsity', sparsity, { min: 0 });
  checkNumber('lambda', options.lambda, { min: 0 });
  checkNumber('minLength', options.minLength, { min: 1, whole: true });
  checkNumber('breaks', options.breaks, { min: 0, whole: true });

  const settings = { ...options, method, order, sparsity };
  if (method === 'steps') checkSteps(settings);
  for (const name of ['minLength', 'breaks'] as const) {
    if (method === 'steps' || options[name] === undefined) continue;
    throw invalidOption('method', `"steps" when ${name} is given`, method);
  }
  return settings;
}
