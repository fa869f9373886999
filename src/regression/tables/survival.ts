// A survival response in a table: times, and a column that says which of them ended in an event.
import { offerAsMark } from '../../core/cells/missing.js';
import { describeValue } from '../../core/errors.js';
import { checkOptionNames, invalidOption } from '../../core/options.js';
import type { EventCodes, SurvivalColumns } from '../model/fields.js';
import type { Observed } from '../model/observed.js';
import type { Audit } from './audit.js';
import { findLabels, findPositive, rarestRow, readClasses } from './classes.js';
import { findLevels, levelFinder, listLabels } from './levels.js';
import { filledLabels, findName, type Source } from './source.js';
import type { TableOptions } from './types.js';

const ROLES = ['time', 'event', 'start', 'strata'];

/** Labels that leave no doubt, also after a code as in 1:DECEASED. */
const EVENT =
  /^(\d\W+)?(y|yes|true|event|dead|death|died|deceased|fail(ed|ure)?|relapsed?|recurre(d|nce)|progress(ed|ion)|churn(ed)?)$/i;
const CENSORED =
  /^(\d\W+)?(n|no|false|none|no.event|censor(ed)?|alive|living|survived|active|disease.?free)$/i;
/** A column of such a name often has its 1, or its yes, where there was no event. */
const NAMED_FOR_CENSORING = /cens|cnsr|alive|living|survived/i;

export function findSurvivalColumns(source: Source, given: object): SurvivalColumns {
  checkOptionNames('response', given, ROLES);
  const named = Object.entries(given).filter(([, name]) => name !== undefined);
  const columns = Object.fromEntries(named.map(([role, name]) => [role, findName(source, name)]));
  for (const role of ['time', 'event']) {
    if (!(role in columns))
      throw invalidOption(`response.${role}`, 'the name of a column', undefined);
  }
  if (new Set(Object.values(columns)).size === named.length)
    return columns as unknown as SurvivalColumns;
  throw invalidOption(
    'response',
    'a different column for each role',
    Object.values(columns).join(', '),
  );
}

/** The label of an event, if the levels show it. Its absence from them means that all rows are censored. */
function guessEvent(name: string, levels: string[], warn: Audit['warn']): string | undefined {
  const isWithin = (codes: string[]): boolean => levels.every((level) => codes.includes(level));
  const isByWord = levels.every((level) => EVENT.test(level) || CENSORED.test(level));
  const events = levels.filter((level) => EVENT.test(level));
  const event = isWithin(['0', '1'])
    ? '1'
    : isWithin(['1', '2'])
      ? '2'
      : isByWord && events.length === 1
        ? events[0]
        : undefined;
  const isBare = /^(1|y|yes|true)$/i.test(event ?? '');
  if (event === '2' || (isBare && NAMED_FOR_CENSORING.test(name))) {
    const shown =
      event === '2'
        ? '2 was taken for an event and 1'
        : `${event} was taken for an event and the rest`;
    warn(
      `In column "${name}", ${shown} for censored. If it is the other way round, name the event's label with positive.`,
    );
  }
  return event;
}

/** Under `positive` every other label is censored, which gives the hazard of one cause among several. */
export function chooseEventCodes(
  audit: Audit,
  name: string,
  positive: TableOptions['positive'],
): EventCodes | undefined {
  const { labels, levels } = findLabels(audit, name);
  const event =
    positive === undefined
      ? guessEvent(name, levels, audit.warn)
      : findPositive(name, levels, positive);
  if (event !== undefined) {
    const others = levels.filter((level) => level !== event);
    return { event, censored: others.length === 0 && event === '1' ? ['0'] : others };
  }
  const row = rarestRow(labels);
  const offer =
    levels.length > 2 && !/^[0-2]$/.test(labels[row]) ? ` ${offerAsMark(labels[row])}` : '';
  audit.refuse(
    name,
    (other) => other === row,
    () =>
      `it is not clear which of ${listLabels(levels)} is the event. Name that label with positive. The others then count as censored.${offer}`,
  );
  return undefined;
}

function readTimes(audit: Audit, name: string): Float64Array {
  const { values } = audit.read(name);
  audit.refuse(
    name,
    (row) => values[row] < 0 && values[row] > -Infinity,
    (row) =>
      `the value is ${values[row]}, but a time is never negative. Correct it. ${offerAsMark(values[row])}`,
  );
  return values.map((value) => (value < 0 ? Infinity : value));
}

function readStrata(audit: Audit, name: string): string[] {
  audit.noteMissing(name, audit.source.read(name));
  const labels = filledLabels(audit.source, name);
  const levels = findLevels(name, labels, audit.warn);
  return labels.map(levelFinder(levels)).map((place) => levels[place] ?? '');
}

/** A row's time is NaN if any of its values is missing, and infinite if the audit was told of a fault. */
export function readSurvival(audit: Audit, columns: SurvivalColumns, codes: EventCodes): Observed {
  const time = readTimes(audit, columns.time);
  const places = readClasses(audit, columns.event, [codes.event, ...codes.censored]);
  const start = columns.start === undefined ? undefined : readTimes(audit, columns.start);
  const strata = columns.strata === undefined ? undefined : readStrata(audit, columns.strata);
  const isBackward = (row: number): boolean =>
    !!start && start[row] >= time[row] && start[row] < Infinity;
  audit.refuse(
    columns.time,
    isBackward,
    (row) =>
      `the value is ${time[row]}, which is not after the start of ${describeValue(start?.[row])} in "${columns.start}". Correct it, or leave out the row.`,
  );
  const observed = time.map((value, row) => {
    const others = places[row] + (start?.[row] ?? 0) + (strata?.[row] === '' ? NaN : 0);
    return isBackward(row) ? Infinity : Number.isFinite(others) ? value : value + others;
  });
  const event = places.map((place) => (Number.isFinite(place) ? Number(place === 0) : NaN));
  return { observed, event, ...(start && { start }), ...(strata && { strata }) };
}
