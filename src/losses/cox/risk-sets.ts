// Who is at risk at each time of an event. It is the one sort, which all folds and steps share.
import { invalidInput } from '../../core/errors.js';

/** The columns of a survival response, as they lie in y. A row is at risk in (start, time]. */
interface SurvivalColumns {
  time: Float64Array;
  /** 1 for an event, and 0 for a row that is censored. */
  event: Float64Array;
  start: Float64Array;
  /** Counted from 0. */
  stratum: Float64Array;
}

/** The start of a row that is at risk from the beginning, even at time 0. */
const NO_START = -1;

export function survivalColumns(y: Float64Array): SurvivalColumns {
  const rows = y.length / 4;
  const [time, event, start, stratum] = [0, 1, 2, 3].map((at) =>
    y.subarray(at * rows, (at + 1) * rows),
  );
  return { time, event, start, stratum };
}

/**
 * Packs the columns into y. By default every row is at risk from the beginning, and in one stratum.
 */
export function packSurvival({
  time,
  event,
  start,
  stratum,
}: Pick<SurvivalColumns, 'time' | 'event'> & Partial<SurvivalColumns>): Float64Array {
  const y = new Float64Array(4 * time.length).fill(NO_START, 0, 3 * time.length);
  [time, event, start, stratum].forEach((column, at) => y.set(column ?? [], at * time.length));
  return y;
}

export function checkSurvival(y: Float64Array, name: string): void {
  const { time, event, start } = survivalColumns(y);
  time.forEach((end, row) => {
    if (event[row] !== 0 && event[row] !== 1) {
      throw invalidInput(
        `${name}.event[${row}] is ${event[row]}, but must be 1 for an event, or 0 for a row that is censored. Recode it.`,
      );
    }
    if (end > start[row]) return;
    throw invalidInput(
      `${name}.time[${row}] is ${end}, which is not after its start, ${start[row]}. A row is at risk from just after its start up to its time: correct it, or leave it out.`,
    );
  });
}

/** A set for each distinct time of an event: stratum after stratum, and within one from the latest to the earliest. */
export interface RiskSets {
  count: number;
  times: Float64Array;
  strata: Int32Array;
  /** The rows that are in any set, by their first one. Set k gains those from `joinStarts[k]`, with its own events last, from `eventStarts[k]`. */
  joining: Int32Array;
  joinStarts: Int32Array;
  eventStarts: Int32Array;
  /** The rows that set k lacks for their start time, though set k − 1 of the same stratum had them. They begin at `leaveStarts[k]`. */
  leaving: Int32Array;
  leaveStarts: Int32Array;
  /** For each row that joins, the first later set that lacks it. */
  ends: Int32Array;
}

function sortRows({ time, event, start, stratum }: SurvivalColumns): RiskSets {
  const order = Int32Array.from(time.keys()).sort(
    (a, b) => stratum[a] - stratum[b] || time[b] - time[a] || event[a] - event[b] || a - b,
  );
  const [times, strata, joining, eventStarts]: number[][] = [[], [], [], []];
  const joinStarts = [0];
  for (let at = 0, waiting = 0; at < order.length; at++) {
    const row = order[at];
    if (stratum[row] !== stratum[order[waiting]]) waiting = at;
    if (!event[row]) continue;
    if (times.at(-1) !== time[row] || strata.at(-1) !== stratum[row]) {
      for (; waiting < at; waiting++)
        if (start[order[waiting]] < time[row]) joining.push(order[waiting]);
      times.push(time[row]);
      strata.push(stratum[row]);
      eventStarts.push(joining.length);
    }
    joinStarts[times.length] = joining.push(row);
    waiting = at + 1;
  }

  const late = joining
    .filter((row) => start[row] !== NO_START)
    .sort((a, b) => stratum[a] - stratum[b] || start[b] - start[a]);
  const [leaving, leaveStarts] = [[] as number[], [0]];
  for (let set = 0, at = 0; set < times.length; set++) {
    while (at < late.length && stratum[late[at]] < strata[set]) at++;
    while (at < late.length && stratum[late[at]] === strata[set] && start[late[at]] >= times[set])
      leaving.push(late[at++]);
    leaveStarts.push(leaving.length);
  }
  const ends = new Int32Array(time.length);
  for (let set = times.length - 1, end = 0; set >= 0; set--) {
    if (strata[set] !== strata[set + 1]) end = set + 1;
    for (let at = joinStarts[set]; at < joinStarts[set + 1]; at++) ends[joining[at]] ||= end;
    for (let at = leaveStarts[set]; at < leaveStarts[set + 1]; at++) ends[leaving[at]] = set;
  }
  return {
    ends,
    count: times.length,
    times: Float64Array.from(times),
    strata: Int32Array.from(strata),
    joining: Int32Array.from(joining),
    joinStarts: Int32Array.from(joinStarts),
    eventStarts: Int32Array.from(eventStarts),
    leaving: Int32Array.from(leaving),
    leaveStarts: Int32Array.from(leaveStarts),
  };
}

const sorted = new WeakMap<Float64Array, RiskSets>();

export function riskSetsOf(y: Float64Array): RiskSets {
  if (!sorted.has(y)) sorted.set(y, sortRows(survivalColumns(y)));
  return sorted.get(y) as RiskSets;
}
