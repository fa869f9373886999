// The negative log partial likelihood: over the events, Σ wᵢ (log Σⱼ wⱼ exp ηⱼ − ηᵢ), for the j at risk.
//
// Of d tied events, Breslow's rule gives each the whole sum. Efron's gives the l-th, counted from 0, that
// sum less l/d of their own part of it, and their mean weight.
import { invalidInput } from '../../core/errors.js';
import { sumOver, tabulate } from '../../core/vector.js';
import { Contrasts } from '../contrasts.js';
import type {
  Loss,
  LossDefinition,
  LossRows,
  NullModel,
  NullQuestion,
  Predictors,
  Ties,
} from '../types.js';
import { AtRisk } from './at-risk.js';
import { mergeRiskSets } from './merges.js';
import { overtaking } from './ranking.js';
import { checkSurvival, type RiskSets, riskSetsOf, survivalColumns } from './risk-sets.js';

/** Hears of each set that has events. `tied` is their part of its total, and `hazard` what the other rows meet. */
type OnSet = (set: number, tied: number, hazard: number) => void;

export class Cox implements Loss {
  readonly y: Float64Array;
  readonly weights: Float64Array;
  readonly outputs = 1;
  readonly definition = cox;
  readonly form: { kind: 'cox'; sets: RiskSets; ties: Ties };
  readonly isQuadratic = false;
  readonly unit = 1;
  private readonly sets: RiskSets;
  private readonly atRisk: AtRisk;
  /** For each set, the weight of its events, and the number of sums that share it: Efron's d, or 1, or 0 with no events. */
  private readonly eventWeights: Float64Array;
  private readonly sums: Int32Array;

  constructor({ y, weights }: LossRows, ties: Ties) {
    const sets = (this.sets = riskSetsOf(y));
    this.y = y;
    this.weights = weights;
    this.form = { kind: 'cox', sets, ties };
    this.atRisk = new AtRisk(weights);
    this.eventWeights = new Float64Array(sets.count);
    this.sums = new Int32Array(sets.count);
    for (let set = 0; set < sets.count; set++) {
      this.forEachEvent(set, (row) => {
        this.eventWeights[set] += weights[row];
        this.sums[set] = ties === 'efron' ? this.sums[set] + 1 : 1;
      });
    }
  }

  value(at: Predictors): number {
    const [{ weights }, values] = [this, this.rowValues(at)];
    return sumOver(weights.length, (row) => weights[row] * values[row]);
  }

  rowValues({ linear }: Predictors): Float64Array {
    const { atRisk, sums, eventWeights } = this;
    const values = new Float64Array(linear.length);
    const onSet = (set: number, tied: number): void => {
      const excess = sumOver(sums[set], (turn) => {
        const gone = turn / sums[set];
        return Math.log((atRisk.total - gone * tied) / ((1 - gone) * eventWeights[set]));
      });
      this.forEachEvent(set, (row) => {
        values[row] = excess / sums[set] + (atRisk.shift - linear[row]);
      });
    };
    this.sweep(linear, new Float64Array(linear.length), onSet);
    return values;
  }

  /** The loss if nobody but its own events were in any set, and those had equal risks. */
  constant(): number {
    const { sums, eventWeights: totals } = this;
    return sumOver(sums.length, (set) =>
      sumOver(
        sums[set],
        (turn) => (totals[set] / sums[set]) * Math.log((1 - turn / sums[set]) * totals[set]),
      ),
    );
  }

  residuals({ linear }: Predictors, result: Float64Array): void {
    const { weights } = this;
    const { event } = survivalColumns(this.y);
    this.sweep(linear, result);
    for (let row = 0; row < weights.length; row++)
      result[row] = weights[row] * event[row] - result[row];
  }

  curvatures({ linear }: Predictors, result: Float64Array): void {
    this.sweep(linear, result);
  }

  contrasts({ linear }: Predictors): Contrasts {
    const { weights } = this;
    const contrasts = new Contrasts(
      tabulate(linear.length, (row) => linear[row] + Math.log(weights[row])),
    );
    mergeRiskSets(contrasts, this.sets, weights, this.sums);
    return contrasts.finish();
  }

  harm(moves: Float64Array): number {
    return overtaking(this, moves);
  }

  nullModel({ offset, name }: NullQuestion): NullModel {
    const { weights } = this;
    if (this.sums.every((count) => count === 0)) {
      throw invalidInput(
        `There is no event in ${name}: every row is censored. The cox loss needs one, with weight above 0.`,
      );
    }
    const expected = new Float64Array(weights.length);
    this.sweep(offset ?? new Float64Array(weights.length), expected);
    const curvatureBound = expected.reduce(
      (most, events, row) => Math.max(most, events && events / weights[row]),
      0,
    );
    return { nullIntercept: 0, curvatureBound };
  }

  /** For each stratum that has events, their times and the logarithm of the cumulative hazard at η = 0. */
  baseline(linear: Float64Array): { times: number[]; logHazards: number[] }[] {
    const { sets, atRisk } = this;
    const strata: ReturnType<Cox['baseline']> = [];
    const onSet = (set: number, _: number, hazard: number): void => {
      const { times, logHazards } = (strata[sets.strata[set]] ??= { times: [], logHazards: [] });
      times.push(sets.times[set]);
      logHazards.push(Math.log(hazard) - atRisk.shift);
    };
    this.sweep(linear, new Float64Array(linear.length), onSet);
    strata.forEach(({ times, logHazards }) => {
      times.reverse();
      logHazards.reverse();
      for (let at = 1; at < times.length; at++) {
        const [before, own] = [logHazards[at - 1], logHazards[at]];
        logHazards[at] = Math.max(before, own) + Math.log1p(Math.exp(-Math.abs(before - own)));
      }
    });
    return strata;
  }

  private forEachEvent(set: number, visit: (row: number) => void): void {
    const { joining, eventStarts, joinStarts } = this.sets;
    for (let at = eventStarts[set]; at < joinStarts[set + 1]; at++)
      if (this.weights[joining[at]] > 0) visit(joining[at]);
  }

  /** Writes each row's expected events, times its weight. */
  private sweep(linear: Float64Array, expected: Float64Array, onSet?: OnSet): void {
    const { atRisk, weights, sums, eventWeights } = this;
    const { count, strata, joining, joinStarts, eventStarts, leaving, leaveStarts } = this.sets;
    const { risks } = atRisk;
    atRisk.begin(linear, expected);
    for (let set = 0; set < count; set++) {
      if (set > 0 && strata[set] !== strata[set - 1]) atRisk.empty();
      for (let at = leaveStarts[set]; at < leaveStarts[set + 1]; at++)
        if (weights[leaving[at]] > 0) atRisk.leave(leaving[at]);
      const end = joinStarts[set + 1];
      for (let at = joinStarts[set]; at < end; at++)
        if (weights[joining[at]] > 0) atRisk.join(joining[at]);
      const turns = sums[set];
      if (turns === 0) continue;

      let tied = 0;
      let hazard = 0;
      let spared = 0;
      for (let at = eventStarts[set]; at < end; at++) tied += risks[joining[at]];
      for (let turn = 0; turn < turns; turn++) {
        const own = eventWeights[set] / (turns * atRisk.total - turn * tied);
        hazard += own;
        spared += (own * turn) / turns;
      }
      atRisk.meet(hazard);
      for (let at = eventStarts[set]; at < end && turns > 1; at++)
        expected[joining[at]] -= risks[joining[at]] * spared;
      onSet?.(set, tied, hazard);
    }
    atRisk.empty();
  }
}

export const cox: LossDefinition = {
  create: (rows, { ties = 'efron' }) => new Cox(rows, ties),
  mean: Math.exp,
  checkResponse: checkSurvival,
  linksRows: true,
  lacksIntercept: true,
  measures: ['deviance', 'concordance'],
  errorName: 'partial likelihood deviance',
  predictionName: 'risk',
  noMinimum:
    'In a direction that is not penalised, every event has the highest risk of those at risk, so no finite coefficients minimise the cox loss. Use a lambda above 0, with weights that reach those columns.',
};
