// Checks the option `fuse`, and what goes with it.
import { describeValue, FusefitError } from '../../../core/errors.js';
import { isList } from '../../../core/matrix.js';
import { checkNumber, checkOptionNames, invalidOption } from '../../../core/options.js';
import { copyVector } from '../../../core/vector.js';
import type { Fuse, Label, Merging } from '../../model/fields.js';
import type { PathOptions } from '../../types.js';
import { findName, type Source } from '../source.js';

const FORMS = "'all', 'ordered', { order }, { edges } or { bins }";
const LAMBDA_NAMES = ['lambda', 'lambda2', 'lambda1'] as const;

export const notWithFuse = (subject: string, remedy: string): FusefitError =>
  new FusefitError('INVALID_OPTION', `${subject} cannot be used with fuse. ${remedy}`);

function readLevel(name: string, level: unknown): Label {
  if (typeof level === 'string' || Number.isFinite(level)) return level as Label;
  if (typeof level === 'boolean' || typeof level === 'bigint') return String(level);
  throw invalidOption(name, 'a level, as a string or a number', level);
}

function readEdge(name: string, edge: unknown): Label[] {
  if (!isList(edge) || edge.length < 2 || edge.length > 3)
    throw invalidOption(name, 'two levels, and optionally a weight', edge);
  const ends = [0, 1].map((end) => readLevel(`${name}[${end}]`, edge[end]));
  return edge.length === 2 ? ends : [...ends, checkNumber(`${name}[2]`, edge[2], { min: 0 })];
}

function readBins(name: string, bins: unknown): number | number[] {
  if (!isList(bins)) return checkNumber(name, bins as number, { min: 2, whole: true });
  const cuts = Array.from(copyVector(name, bins));
  if (cuts.length > 0 && cuts.every((cut, at) => at === 0 || cut > cuts[at - 1])) return cuts;
  throw invalidOption(name, 'a count, or the cuts between bins in rising order', bins);
}

/** A plain copy, which a model can save. */
export function readMerging(name: string, given: unknown): Merging {
  if (given === 'all' || given === 'ordered') return given;
  const isObject = typeof given === 'object' && given !== null && !isList(given);
  if (isObject) checkOptionNames(name, given, ['order', 'edges', 'bins']);
  const fields = Object.entries(isObject ? given : {}).filter(([, value]) => value !== undefined);
  if (fields.length !== 1) throw invalidOption(name, FORMS, given);
  const [[form, value]] = fields;
  const place = `${name}.${form}`;
  if (form === 'bins') return { bins: readBins(place, value) };
  if (!isList(value)) throw invalidOption(place, 'an array', value);
  return form === 'order'
    ? { order: Array.from(value, (level, at) => readLevel(`${place}[${at}]`, level)) }
    : { edges: Array.from(value, (edge, at) => readEdge(`${place}[${at}]`, edge)) };
}

/** The keys are the columns' names as the table spells them. */
export function readFuse(source: Source, given: Fuse | undefined): Map<string, Merging> {
  if (given === undefined) return new Map();
  if (typeof given !== 'object' || given === null || Symbol.iterator in given)
    throw invalidOption('fuse', "an object such as { region: 'all', age: { bins: 10 } }", given);
  const named = Object.entries(given).filter(([, how]) => how !== undefined);
  return new Map(
    named.map(([name, how]) => [findName(source, name), readMerging(`fuse["${name}"]`, how)]),
  );
}

/** The one lambda, under any of its names. A `lambda1` of 0 is what a model's own options hold. */
export function lambdaOf(
  options: Pick<PathOptions, (typeof LAMBDA_NAMES)[number]>,
): PathOptions['lambda'] {
  const names = LAMBDA_NAMES.filter(
    (name) => options[name] !== undefined && !(name === 'lambda1' && `${options[name]}` === '0'),
  );
  const other = names.find((name) => `${options[name]}` !== `${options[names[0]]}`);
  if (other === undefined) return options[names[0]];
  throw notWithFuse(
    `A ${other} of ${describeValue(options[other])} beside another ${names[0]}`,
    'There is one lambda: give lambda alone.',
  );
}
