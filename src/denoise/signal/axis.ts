// A signal's groups, and its positions converted to increasing numbers.
import { DAY_MILLISECONDS } from '../../core/cells/calendar.js';
import { describeValue, invalidInput } from '../../core/errors.js';
import { isTensor, readVector } from '../../core/vector.js';
import { readChain } from '../../structures/index.js';
import type { SignalOptions } from './types.js';

export interface Axis {
  /** Where each group begins, followed by the signal's length. */
  groupStarts: Int32Array;
  /** One for each group. */
  labels?: (string | number)[];
  /** Dates are days from `epoch`. Those of a group that falls are negated, so that all rise. */
  positions: Float64Array | null;
  /** For each group, −1 if its positions were negated, and else 1. */
  directions: number[];
  /** Where positions were dates, the time of the first. */
  epoch?: number;
}

type Extent = { count: number; of: string };

/** Unlike `instanceof`, also true for a Date from another realm, such as a notebook cell. */
function isDate(value: unknown): value is Date {
  return Object.prototype.toString.call(value) === '[object Date]';
}

/**
 * Days are counted from the first date, since counting from 1970 would round intervals of seconds.
 */
function daysFromFirst(dates: readonly unknown[]): number[] {
  return dates.map((date, index) => {
    if (isDate(date) && !Number.isNaN(date.getTime())) {
      return (date.getTime() - (dates[0] as Date).getTime()) / DAY_MILLISECONDS;
    }
    const shown = isDate(date) ? 'an invalid Date' : describeValue(date);
    throw invalidInput(`positions[${index}] is ${shown}. Make every position a valid Date.`);
  });
}

/** Negates a group's positions if they fall, and returns its direction. */
function makeRising(positions: Float64Array, start: number, end: number, given: unknown): number {
  let direction = 0;
  for (let index = start + 1; index < end; index++) {
    const step = Math.sign(positions[index] - positions[index - 1]);
    direction ||= step;
    if (step * direction >= 0) continue;
    const [before, here] = [index - 1, index].map((at) =>
      Array.isArray(given) && isDate(given[at]) ? given[at].toISOString() : positions[at],
    );
    throw invalidInput(
      `positions[${index}] is ${here}, after ${before}. Positions must rise or fall throughout a group: sort the data by position, or give groups where they start again.`,
    );
  }
  if (direction < 0) for (let index = start; index < end; index++) positions[index] *= -1;
  return direction || 1;
}

export async function readAxis(
  { positions: given, groups }: Pick<SignalOptions, 'positions' | 'groups'>,
  extent: Extent,
): Promise<Axis> {
  const { groupStarts } = await readChain({ groups }, extent);
  const starts = [...groupStarts.subarray(0, -1)];
  const allLabels = isTensor(groups) ? await groups.data() : groups;
  const labels = allLabels && starts.map((start) => allLabels[start]);
  if (given === undefined) {
    return { groupStarts, labels, positions: null, directions: starts.map(() => 1) };
  }
  const dates = Array.isArray(given) && isDate(given[0]) ? given : undefined;
  const numbers = dates ? daysFromFirst(dates) : given;
  const positions = await readVector('positions', numbers, { length: extent });
  const directions = starts.map((start, group) =>
    makeRising(positions, start, groupStarts[group + 1], given),
  );
  return { groupStarts, labels, positions, directions, epoch: dates?.[0].getTime() };
}

/** A warning if a label comes back after another, which is more often a mistake than meant. */
export function describeReturningLabel({ labels = [], groupStarts }: Axis): string | undefined {
  const seen = new Set<string | number>();
  const group = labels.findIndex((label) => seen.size === seen.add(label).size);
  if (group < 0) return undefined;
  return `The label ${describeValue(labels[group])} comes back at groups[${groupStarts[group]}]. The signal is cut wherever the label changes: to fit each group as one, sort the data by group.`;
}
