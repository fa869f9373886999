// Reads a saved model. Fields that it does not know are ignored, so that later releases can add some.
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { checkChoice, invalidOption } from '../../core/options.js';
import { copyVector } from '../../core/vector.js';
import { lossNames } from '../../losses/index.js';
import { readAdaptiveWeights } from '../adaptive/saved.js';
import { BOUND_NAMES, boundsAsJson, copyBounds } from '../input/bounds.js';
import { SOLVER_NAMES } from '../input/choices.js';
import { checkFeatureNames } from '../input/job.js';
import {
  type Label,
  MODEL_FORMAT,
  MODEL_VERSION,
  type ModelOptions,
  type SavedModel,
} from './fields.js';
import { type Fields, flag, list, number, object, optionalNumber, text } from './json.js';
import { readEncodings } from './load-encodings.js';
import { readResponseFields } from './load-response.js';
import { Model } from './model.js';
import { levelGroupsOf } from './tariff.js';
import { lambdaNames, PENALTY_NAMES } from '../input/penalty-table.js';
import { readMerging } from '../tables/fuse/options.js';
import type { Cluster } from '../types.js';

const readLabel = (name: string, label: unknown): Label =>
  typeof label === 'number' ? label : text(name, label);

function readOptions(saved: Fields, size: number): ModelOptions {
  const options: ModelOptions = {
    penalty: checkChoice('options.penalty', saved.penalty, PENALTY_NAMES),
    loss: checkChoice('options.loss', saved.loss, lossNames()),
    intercept: flag('options.intercept', saved.intercept),
    standardize: flag('options.standardize', saved.standardize),
    solver: checkChoice('options.solver', saved.solver, SOLVER_NAMES),
  };
  for (const name of ['adaptive', 'grouped', 'relax'] as const) {
    if (saved[name] !== undefined) options[name] = flag(`options.${name}`, saved[name]);
  }
  if (saved.power !== undefined)
    options.power = number('options.power', saved.power, { min: 1, max: 2 });
  if (saved.threshold !== undefined) {
    options.threshold = number('options.threshold', saved.threshold, { min: 0 });
  }
  if (saved.ties !== undefined) {
    options.ties = checkChoice('options.ties', saved.ties, ['efron', 'breslow'] as const);
  }
  if (saved.groups !== undefined) options.groups = list('options.groups', saved.groups, readLabel);
  if (saved.fuse !== undefined) {
    const named = Object.entries(object('options.fuse', saved.fuse));
    options.fuse = Object.fromEntries(
      named.map(([name, how]) => [name, readMerging(`options.fuse["${name}"]`, how)]),
    );
    options.lambda = number('options.lambda', saved.lambda, { min: 0 });
  }
  if (saved.procedure !== undefined) {
    options.procedure = checkChoice('options.procedure', saved.procedure, ['daw'] as const);
  }
  if (saved.structure !== undefined) {
    // Only the kind is checked. Predictions do not use the structure, and `fit` checks it in full
    // if these options are reused.
    text('options.structure.kind', object('options.structure', saved.structure).kind);
    options.structure = structuredClone(saved.structure) as ModelOptions['structure'];
  }
  for (const name of ['coefficientWeights', 'fusionWeights'] as const) {
    if (saved[name] === undefined) continue;
    const length = name === 'coefficientWeights' ? { count: size, of: 'coefficients' } : undefined;
    options[name] = Array.from(
      copyVector(`options.${name}`, saved[name], { length, nonNegative: true }),
    );
  }
  for (const name of BOUND_NAMES) {
    if (saved[name] === undefined) continue;
    Object.assign(options, boundsAsJson({ [name]: copyBounds(name, saved[name], size) }));
  }
  for (const name of lambdaNames(options.penalty)) {
    options[name] = number(`options.${name}`, saved[name], { min: 0 });
  }
  return options;
}

function readCluster(name: string, cluster: unknown, size: number): Cluster {
  const { value, members } = object(name, cluster);
  const column = { min: 0, max: size - 1, whole: true };
  return {
    value: number(`${name}.value`, value),
    members: list(`${name}.members`, members, (place, member) => number(place, member, column)),
  };
}

function readVariant(name: string, saved: unknown): string {
  if (/^\S+( \S+){4}$/.test(text(name, saved))) return saved as string;
  throw invalidOption(name, 'a chromosome, an ID, a position and two alleles', saved);
}

function readOffset(saved: Fields): Pick<SavedModel, 'hasOffset' | 'offsetColumn'> {
  const { version, hasOffset = false, offsetColumn: column } = saved;
  if (version === 1 || !flag('hasOffset', hasOffset)) return {};
  return {
    hasOffset: true,
    ...(column !== undefined && { offsetColumn: text('offsetColumn', column) }),
  };
}

function readErrors(saved: Fields, name: string, count: number): object | undefined {
  if (saved[name] === undefined) return undefined;
  const errors = list(name, saved[name], (place, error) =>
    error === null ? null : number(place, error, { min: 0 }),
  );
  if (errors.length === count) return { [name]: errors };
  throw invalidInput(`${name} has ${errors.length} values, but needs ${count}.`);
}

function readModel(saved: Fields): Model {
  const coefficients = copyVector('coefficients', saved.coefficients);
  const size = coefficients.length;
  if (size === 0)
    throw invalidOption('coefficients', 'a list of at least one number', saved.coefficients);
  const savedOptions = object('options', saved.options);
  const response = readResponseFields(saved, savedOptions.loss, size);
  const columns = size / (response.intercepts?.length ?? 1);
  const featureNames = checkFeatureNames(saved.featureNames, columns);
  const options = readOptions(savedOptions, columns);
  return new Model({
    coefficients,
    intercept: number('intercept', saved.intercept),
    featureNames,
    ...response,
    ...(saved.shape !== undefined && {
      shape: list('shape', saved.shape, (name, side) =>
        number(name, side, { min: 1, whole: true }),
      ),
    }),
    encodings: readEncodings(saved.encodings, featureNames),
    ...(saved.missing !== undefined && { missing: list('missing', saved.missing, text) }),
    ...(saved.variants !== undefined && {
      variants: list('variants', saved.variants, readVariant),
    }),
    lambda1: number('lambda1', saved.lambda1, { min: 0 }),
    lambda2: number('lambda2', saved.lambda2, { min: 0 }),
    options,
    ...(options.adaptive && {
      adaptive: readAdaptiveWeights(object('adaptive', saved.adaptive), size),
    }),
    ...readOffset(saved),
    clusters: list('clusters', saved.clusters, (name, cluster) => readCluster(name, cluster, size)),
    ...readErrors(saved, 'standardErrors', size),
    ...readErrors(saved, 'interceptErrors', size / columns),
    df: number('df', saved.df, { min: 0 }),
    ...(typeof saved.devianceExplained === 'number' && {
      devianceExplained: saved.devianceExplained,
    }),
    objective: optionalNumber('objective', saved.objective),
    optimality: optionalNumber('optimality', saved.optimality),
    dualityGap: optionalNumber('dualityGap', saved.dualityGap),
    ...(typeof saved.solver === 'string' && { solver: saved.solver }),
    converged: flag('converged', saved.converged),
    iterations: number('iterations', saved.iterations, { min: 0, whole: true }),
    backend: text('backend', saved.backend),
    warnings: list('warnings', saved.warnings, text),
  });
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json.replace(/^\uFEFF/, ''));
  } catch (cause) {
    throw invalidInput(
      `The saved model is not valid JSON: it begins ${describeValue(json)}. Pass the whole text of a model file, not its path.`,
      { cause },
    );
  }
}

/** Reads back what `model.toJSON()` gave, as the object or as JSON text. Predictions are identical. */
export function loadModel(json: SavedModel | string): Model {
  const given =
    typeof json === 'string' ? parse(json) : json instanceof Model ? json.toJSON() : json;
  const saved = (given ?? {}) as Fields;
  if (saved.format !== MODEL_FORMAT) {
    throw invalidInput(
      `This is not a saved model: its format is ${describeValue(saved.format)}, not "${MODEL_FORMAT}". Pass what model.toJSON() or "fusefit fit --model" wrote.`,
    );
  }
  if (typeof saved.version === 'number' && saved.version > MODEL_VERSION) {
    throw new FusefitError(
      'UNSUPPORTED_VERSION',
      `The model was saved in format version ${saved.version}, which is newer than version ${MODEL_VERSION} that this fusefit reads. Upgrade fusefit.`,
    );
  }
  try {
    number('version', saved.version, { min: 1, whole: true });
    const model = readModel(saved);
    return Object.assign(model, levelGroupsOf(model));
  } catch (cause) {
    if (!(cause instanceof FusefitError)) throw cause;
    throw invalidInput(`The saved model is damaged: ${cause.message}`, {
      cause,
    });
  }
}
