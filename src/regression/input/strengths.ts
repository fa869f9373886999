// The options that say how strong a penalty is: one value of each for `fit`, lists for grids.
import { FusefitError } from '../../core/errors.js';
import { checkNumber, invalidOption, type NumberRange } from '../../core/options.js';
import type { Run } from '../../core/run.js';
import { readVector } from '../../core/vector.js';
import type { Job } from './job.js';
import { doesNotApply, lambdaNames, STRENGTH_NAMES, type StrengthName } from './penalty-table.js';
import type { FitOptions, GridPoint, PathOptions } from '../types.js';

export const GRID_OPTIONS = [...STRENGTH_NAMES, 'gridSize', 'gridRatio'];

/** The values in a grid of one lambda, as in glmnet. */
const SINGLE_GRID_SIZE = 100;
/**
 * The numbers of λ₁ and λ₂ values in a grid of both. With much fewer of λ₂, the grid can step over
 * its good range.
 */
const DOUBLE_GRID_SIZE = [20, 12];
/** A larger grid is refused, since it is probably a mistake. */
const MAXIMUM_GRID_POINTS = 1e6;

type Strengths = Partial<Record<StrengthName, number>>;

/** One strength of a grid: the user's values, or how many to make from the data. */
export interface AxisPlan {
  name: StrengthName;
  values?: number[];
  size: number;
  ratio?: number;
  /** Set if the user has given neither values, nor a size, nor a ratio. */
  isFree: boolean;
}

export function smallestAlpha({ settings, options }: Job): number {
  return options.penalty === 'horses' ? 1 / Math.sqrt(settings.size / (settings.outputs ?? 1)) : 0;
}

function checkStrength(job: Job, name: StrengthName, place: string, value: number): number {
  // However 1/√p was rounded, it is allowed.
  if (name === 'alpha' && Math.abs(value / smallestAlpha(job) - 1) < 1e-12) return value;
  const range: NumberRange = name === 'alpha' ? { min: smallestAlpha(job), max: 1 } : { min: 0 };
  return checkNumber(place, value, range) + 0;
}

/** The penalty's own strengths. Any other must be left out, or be a λ₁ or λ₂ of 0. */
function ownStrengths({ options: { penalty } }: Job, options: PathOptions): StrengthName[] {
  const own = lambdaNames(penalty, options);
  for (const name of STRENGTH_NAMES) {
    if (own.includes(name) || options[name] === undefined) continue;
    if (options[name] === 0 && name !== 'lambda' && name !== 'alpha' && !own.includes('alpha'))
      continue;
    const forms = new Set([lambdaNames(penalty), own].map((names) => names.join(' and ')));
    throw doesNotApply(name, penalty, `It takes ${[...forms].join(', or else ')}.`);
  }
  return own;
}

export function toGridPoint({ lambda1 = 0, lambda2 = 0, lambda, alpha }: Strengths): GridPoint {
  if (lambda === undefined || alpha === undefined) return { lambda1, lambda2 };
  return { lambda1: lambda * alpha, lambda2: lambda * (1 - alpha), lambda, alpha };
}

/** Of two lambdas one may be left out, and is 0. */
export function readGridPoint(job: Job, options: FitOptions, run: Run): GridPoint {
  const own = ownStrengths(job, options);
  const { penalty } = job.options;
  const missing = own.filter((name) => options[name] === undefined);
  if (missing.length === own.length || (missing.length > 0 && own.includes('alpha'))) {
    throw new FusefitError(
      'INVALID_OPTION',
      `fit needs ${missing.join(' and ')} for the ${penalty} penalty. To choose from the data, use crossValidate.`,
    );
  }
  if (missing.includes('lambda2'))
    run.warn(`lambda2 was not given, so the ${penalty} penalty has no λ₂ term.`);
  const strengths: Strengths = {};
  for (const name of own) {
    const value = options[name] === undefined ? 0 : options[name];
    if (typeof value === 'object' && value !== null) {
      throw invalidOption(name, 'one number (fitPath and crossValidate take lists)', value);
    }
    strengths[name] = checkStrength(job, name, name, value);
  }
  return toGridPoint(strengths);
}

async function readList(job: Job, name: StrengthName, given: unknown): Promise<number[]> {
  if (typeof given !== 'object') return [checkStrength(job, name, name, given as number)];
  const values = Array.from(await readVector(name, given));
  if (values.length === 0) {
    throw new FusefitError(
      'INVALID_OPTION',
      `${name} is empty. List some values, or leave it out for a grid made from the data.`,
    );
  }
  return values.map((value, index) => checkStrength(job, name, `${name}[${index}]`, value));
}

export const countPoints = (plans: AxisPlan[]): number =>
  plans.reduce((product, { size }) => product * size, 1);

export async function readGridPlan(job: Job, options: PathOptions): Promise<AxisPlan[]> {
  const own = ownStrengths(job, options);
  const { gridSize } = options;
  const ratio = checkNumber('gridRatio', options.gridRatio, { above: 0, max: 1 });
  if (Array.isArray(gridSize) && gridSize.length !== own.length) {
    throw invalidOption('gridSize', `a count, or one for each of ${own.join(' and ')}`, gridSize);
  }
  const omitted = own.filter((name) => options[name] === undefined);
  const plans: AxisPlan[] = [];
  for (const [index, name] of own.entries()) {
    const asked = Array.isArray(gridSize) ? gridSize[index] : gridSize;
    const usual =
      omitted.length > 1
        ? DOUBLE_GRID_SIZE[index]
        : name === 'alpha'
          ? DOUBLE_GRID_SIZE[1]
          : SINGLE_GRID_SIZE;
    const size =
      checkNumber('gridSize', asked as number | undefined, { min: 1, whole: true }) ?? usual;
    const values = omitted.includes(name) ? undefined : await readList(job, name, options[name]);
    // A search takes geometric steps, so it cannot cover an alpha that may be 0.
    const isGeometric = name !== 'alpha' || smallestAlpha(job) > 0;
    const isFree = !values && asked === undefined && ratio === undefined && isGeometric;
    plans.push({ name, values, size: values?.length ?? size, ratio, isFree });
  }
  const points = countPoints(plans);
  if (points > MAXIMUM_GRID_POINTS) {
    throw new FusefitError(
      'TOO_LARGE',
      `The grid has ${points} points, and the limit is ${MAXIMUM_GRID_POINTS}. Use fewer lambdas.`,
    );
  }
  return plans;
}
