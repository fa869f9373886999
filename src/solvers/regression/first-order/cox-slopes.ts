// The slopes of Cox's partial likelihood on tensors, from two running sums. src/losses/cox has the formulas.
//
// The first runs back in time, over the rows' risks w·exp η as they join and leave: it gives each event its risk
// set's total. The second runs forwards, over the events' hazards: it gives each row the hazard that it has met.
import * as tf from '@tensorflow/tfjs-core';
import { reduceRows } from '../../../../kernels/tensor/regression/reduce-rows/index.js';
import { runningSums } from '../../../../kernels/tensor/regression/running-sums/index.js';
import { multiplySparseRows } from '../../../../kernels/tensor/regression/sparse-rows/index.js';
import type { Scope } from '../../../core/run.js';
import { tabulate } from '../../../core/vector.js';
import type { RiskSets } from '../../../losses/cox/risk-sets.js';
import type { Ties } from '../../../losses/index.js';
import type { SparseMatrix } from '../../../structures/index.js';
import type { TensorSlopes } from './tensor-slopes.js';
import { uploadEntries, uploadVector } from './tensors.js';

type Term = [column: number, sign: number];

interface TimedEvent {
  row: number;
  set: number;
  /** Where the first sum holds its set's total, and that total without the tied events, or −1 if it is empty. */
  whole: number;
  rest: number;
}

interface Layout {
  /** The first sum's terms, and their places in their strata. */
  changes: Term[][];
  changePlaces: number[];
  /** From the earliest on. */
  events: TimedEvent[];
  /**
   * The second sum has each event twice: by strata for the hazards, and by risk sets for Efron's
   * correction to tied events.
   */
  eventPlaces: number[];
  /** For each row, the values of the second sum that make up its hazard. */
  hazards: Term[][];
}

function placesIn(labels: number[]): number[] {
  let first = 0;
  return labels.map((label, at) => at - (label === labels[at - 1] ? first : (first = at)));
}

function layOut(sets: RiskSets, rows: number): Layout {
  const { count, strata, joining, joinStarts, eventStarts, leaving, leaveStarts } = sets;
  const [changes, changeStrata, events]: [Term[][], number[], TimedEvent[]] = [[], [], []];
  const total = eventStarts.reduce((sum, first, set) => sum + joinStarts[set + 1] - first, 0);
  const hazards = Array.from({ length: rows }, (): Term[] => []);
  for (let set = 0; set < count; set++) {
    // This set's last event, once they are in the order of time.
    const last = total - 1 - events.length;
    const change = (row: number, sign: number): void => {
      changes.push([[row, sign]]);
      changeStrata.push(strata[set]);
      hazards[row].push([last, sign]);
    };
    for (const row of leaving.subarray(leaveStarts[set], leaveStarts[set + 1])) change(row, -1);
    for (const row of joining.subarray(joinStarts[set], eventStarts[set])) change(row, 1);
    const tied = joining.subarray(eventStarts[set], joinStarts[set + 1]);
    const rest = changeStrata.at(-1) === strata[set] ? changes.length - 1 : -1;
    const whole = changes.length + tied.length - 1;
    for (const row of tied) {
      change(row, 1);
      hazards[row].push([total + last, -1]);
      events.push({ row, set, whole, rest });
    }
  }
  events.reverse();
  const eventPlaces = [
    ...placesIn(events.map(({ set }) => strata[set])),
    ...placesIn(events.map(({ set }) => set)),
  ];
  return { changes, changePlaces: placesIn(changeStrata), events, eventPlaces, hazards };
}

function toMatrix(lists: Term[][], columns: number): SparseMatrix {
  const starts = new Int32Array(lists.length + 1);
  lists.forEach((list, row) => (starts[row + 1] = starts[row] + list.length));
  const terms = lists.flat();
  const indices = Int32Array.from(terms, ([column]) => column);
  const values = Float64Array.from(terms, ([, sign]) => sign);
  return { rows: lists.length, columns, starts, indices, values };
}

/**
 * Each event's weight, which is 0 if it is held out, and the share of the tied events' risk that
 * Efron's method removes for it.
 */
function eventTerms(events: TimedEvent[], weights: Float64Array, ties: Ties): Float64Array[] {
  const own = tabulate(events.length, (at) => weights[events[at].row]);
  const gone = new Float64Array(events.length);
  for (let first = 0, end = 0; ties === 'efron' && first < events.length; first = end) {
    const counted: number[] = [];
    for (; events[end]?.set === events[first].set; end++) if (own[end] > 0) counted.push(end);
    const mean = counted.reduce((sum, at) => sum + own[at], 0) / counted.length;
    counted.forEach((at, turn) => ([own[at], gone[at]] = [mean, turn / counted.length]));
  }
  return [own, gone];
}

export function coxSlopes(sets: RiskSets, ties: Ties, rows: number, scope: Scope): TensorSlopes {
  const layout = layOut(sets, rows);
  const { events } = layout;
  const changes = uploadEntries(toMatrix(layout.changes, rows), scope);
  const hazards = uploadEntries(toMatrix(layout.hazards, 2 * events.length), scope);
  const isEvent = new Float64Array(rows);
  for (const { row } of events) isEvent[row] = 1;
  const [observed, changePlaces, eventPlaces, hasRest] = [
    isEvent,
    layout.changePlaces,
    layout.eventPlaces,
    events.map(({ rest }) => Number(rest >= 0)),
  ].map((values) => uploadVector(Float64Array.from(values), scope));
  const [wholes, rests] = (['whole', 'rest'] as const).map((name) =>
    scope.own(tf.tensor1d(Int32Array.from(events, (event) => Math.max(event[name], 0)))),
  );

  return (weights, perFit) => {
    const [eventWeights, gone] = perFit((own) => eventTerms(events, own, ties));
    const at = (predictors: tf.Tensor2D, intercepts: tf.Tensor2D): tf.Tensor2D[] => {
      // Subtract the largest predictor among the weighted rows, to keep exp in range. Predictors
      // are centred, so it is seldom below 0.
      const counted = tf.mul<tf.Tensor2D>(tf.relu(predictors), tf.sign(weights));
      const [largest] = reduceRows({ values: counted }, { isMaximum: true });
      const risks = tf.mul<tf.Tensor2D>(
        weights,
        tf.exp(tf.minimum(tf.sub(predictors, largest), 0)),
      );
      const [values] = multiplySparseRows({ vectors: risks, ...changes }, {});
      const [atRisk] = runningSums({ values, places: changePlaces }, {});
      const whole = tf.gather(atRisk, wholes, 1);
      const tied = tf.sub(whole, tf.mul(tf.gather(atRisk, rests, 1), hasRest));
      // An event of weight 0 may have an empty risk set, so avoid dividing by 0.
      const totals = tf.add(tf.sub(whole, tf.mul(gone, tied)), tf.sub(1, tf.sign(eventWeights)));
      const steps = tf.div<tf.Tensor2D>(eventWeights, totals);
      const both = tf.concat([steps, tf.mul<tf.Tensor2D>(gone, steps)], 1);
      const [vectors] = runningSums({ values: both, places: eventPlaces }, {});
      const [met] = multiplySparseRows({ vectors, ...hazards }, {});
      return [tf.sub(tf.mul(risks, met), tf.mul(weights, observed)), tf.clone(intercepts)];
    };
    return { at };
  };
}
