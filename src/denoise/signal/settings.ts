import { FusefitError } from '../../core/errors.js';
import { checkChoice, checkNumber, checkSolverOptions, invalidOption } from '../../core/options.js';
import { LOSSES } from '../../solvers/signal/losses.js';
import { PENALISED_METHODS } from './fit-signal.js';
import type { SignalCriterion, SignalOptions, SignalsOptions } from './types.js';

const SHARED_OPTIONS = [
  'method',
  'lambda',
  'criterion',
  'minLength',
  'breaks',
  'positions',
  'groups',
  'weights',
  'loss',
  'exposure',
];
const OPTIONS = [...SHARED_OPTIONS, 'sparsity', 'order', 'structure', 'fusionWeights'];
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

function checkLoss({ loss, exposure, method, sparsity }: Settings): void {
  if (loss === undefined) return;
  checkChoice('loss', loss, Object.keys(LOSSES));
  if (loss === 'squared') {
    if (exposure === undefined) return;
    throw invalidOption('loss', '"poisson" or "logistic" when exposure is given', loss);
  }
  if (method !== 'steps' && method !== 'tv') {
    throw invalidOption('method', `"steps" or "tv" for the loss "${loss}"`, method);
  }
  if (sparsity !== 0) throw invalidOption('sparsity', `0 for the loss "${loss}"`, sparsity);
}

function checkGraph(settings: Settings): void {
  const { structure, fusionWeights, method, order, sparsity } = settings;
  if (structure === undefined) {
    if (fusionWeights === undefined) return;
    throw invalidOption('fusionWeights', 'left out unless a structure is given', fusionWeights);
  }
  const where = 'when a structure is given';
  if (method !== 'tv' && method !== 'smooth')
    throw invalidOption('method', `"tv" or "smooth" ${where}`, method);
  if (order !== 1) throw invalidOption('order', `1 ${where}`, order);
  if (sparsity !== 0) throw invalidOption('sparsity', `0 ${where}`, sparsity);
  for (const name of ['positions', 'groups'] as const) {
    if (settings[name] !== undefined)
      throw invalidOption(name, `left out ${where}`, settings[name]);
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

  const { loss = options.exposure === undefined ? undefined : 'poisson' } = options;
  const settings = { ...options, method, order, sparsity, loss };
  checkLoss(settings);
  checkGraph(settings);
  if (method === 'steps') checkSteps(settings);
  for (const name of ['minLength', 'breaks'] as const) {
    if (method === 'steps' || options[name] === undefined) continue;
    throw invalidOption('method', `"steps" when ${name} is given`, method);
  }
  return settings;
}

/**
 * `weights` and `exposure` may differ by sample, so the settings say only whether they were given.
 */
export function readSharedSettings(options: SignalsOptions): Settings {
  checkSolverOptions('denoiseSignals', options, SHARED_OPTIONS);
  const { lambda, criterion, minLength, breaks } = options;
  const isPenalised = (lambda ?? criterion) !== undefined && (minLength ?? breaks) === undefined;
  const { method = isPenalised ? 'tv' : 'steps' } = options;
  checkChoice('method', method, ['steps', 'tv']);
  if (criterion !== undefined) checkChoice('criterion', criterion, ['sure', 'bic']);
  const settings = readSettings({ ...options, method } as SignalOptions);
  if (method === 'tv' && (settings.loss ?? 'squared') !== 'squared') {
    throw invalidOption(
      'method',
      `"steps" for shared breaks under the loss "${settings.loss}"`,
      method,
    );
  }
  return settings;
}
