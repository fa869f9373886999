// What a saved model knows of its response: classes, several outputs, or a baseline hazard.
import { invalidInput } from '../../core/errors.js';
import { invalidOption } from '../../core/options.js';
import { copyVector } from '../../core/vector.js';
import type {
  BaselineHazard,
  Classes,
  EventCodes,
  ModelFields,
  SurvivalColumns,
} from './fields.js';
import { type Fields, flag, list, number, object, text } from './json.js';

function readNames(name: string, saved: unknown, count: number): string[] {
  const names = list(name, saved, text);
  if (names.length === count && new Set(names).size === count) return names;
  throw invalidOption(name, `${count === 2 ? 'two' : count} different labels`, saved);
}

function readIntercepts(saved: unknown, size: number): Float64Array {
  const intercepts = copyVector('intercepts', saved);
  if (size % intercepts.length === 0) return intercepts;
  throw invalidInput(`${intercepts.length} intercepts cannot share ${size} coefficients equally.`);
}

function readHazard(name: string, saved: unknown): BaselineHazard {
  const fields = object(name, saved);
  const times = list(`${name}.times`, fields.times, number);
  if (times.some((time, at) => time <= times[at - 1]))
    throw invalidInput(`${name}.times do not rise.`);
  const length = { count: times.length, of: 'its times' };
  return {
    ...(fields.stratum !== undefined && { stratum: text(`${name}.stratum`, fields.stratum) }),
    times,
    logHazards: Array.from(copyVector(`${name}.logHazards`, fields.logHazards, { length })),
  };
}

function readBaseline(saved: unknown): BaselineHazard[] {
  const baseline = list('baseline', saved, readHazard);
  const strata = new Set(baseline.flatMap(({ stratum }) => stratum ?? []));
  if (baseline.length === 1 || (strata.size > 0 && strata.size === baseline.length))
    return baseline;
  throw invalidInput('baseline needs one hazard, or one for each of several named strata.');
}

function readSurvivalColumns(saved: unknown): SurvivalColumns {
  const fields = object('survivalColumns', saved);
  const roles = [
    'time',
    'event',
    ...['start', 'strata'].filter((role) => fields[role] !== undefined),
  ];
  const names = roles.map((role) => [role, text(`survivalColumns.${role}`, fields[role])]);
  return Object.fromEntries(names);
}

function readEventCodes(saved: unknown): EventCodes {
  const { event, censored } = object('eventCodes', saved);
  return {
    event: text('eventCodes.event', event),
    censored: list('eventCodes.censored', censored, text),
  };
}

/** `size` counts the coefficients. A field that a later version added is ignored in an earlier one's file. */
export function readResponseFields(
  saved: Fields,
  loss: unknown,
  size: number,
): Partial<ModelFields> {
  const isMultinomial = loss === 'multinomial';
  const hasOutputs =
    isMultinomial || ((saved.version as number) > 2 && saved.intercepts !== undefined);
  const intercepts = hasOutputs ? readIntercepts(saved.intercepts, size) : undefined;
  const hasClasses = isMultinomial || saved.classes !== undefined;
  return {
    // In version 1 this field was free for any use, so a value that is no string is ignored.
    response: typeof saved.response === 'string' ? saved.response : undefined,
    classes: hasClasses
      ? (readNames('classes', saved.classes, intercepts?.length ?? 2) as Classes)
      : undefined,
    ...(saved.hasNumericClasses !== undefined && {
      hasNumericClasses: flag('hasNumericClasses', saved.hasNumericClasses),
    }),
    ...(intercepts && { intercepts }),
    ...(intercepts &&
      saved.responses !== undefined && {
        responses: readNames('responses', saved.responses, intercepts.length),
      }),
    ...(loss === 'cox' && { baseline: readBaseline(saved.baseline) }),
    ...(loss === 'cox' &&
      saved.survivalColumns !== undefined && {
        survivalColumns: readSurvivalColumns(saved.survivalColumns),
        eventCodes: readEventCodes(saved.eventCodes),
      }),
  };
}
