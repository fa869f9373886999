// The negative log partial likelihood: over the events, Σ wᵢ (log Σⱼ wⱼ exp ηⱼ − ηᵢ), for the j at risk.
//
// Of d tied events, Breslow's rule gives each the whole sum. Efron's gives the l-th, counted from 0, that
// sum less l/d of their own part of it, and their mean weight.
import { sumRisks } from '../../../kernels/host/regression/risk-sums/index.js';
import { invalidInput } from '../../core/errors.js';
import { sumOfProducts, sumOver } from '../../core/vector.js';
import { type ChoiceTree, choiceTree } from '../choice-tree.js';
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
import { mergeRiskSets } from './merges.js';
import { overtaking } from './ranking.js';
import { checkSurvival, type RiskSets, riskSetsOf } from './risk-sets.js';

function subtractExpected(
  observed: Float64Array,
  risks: Float64Array,
  hazards: Float64Array,
  result: Float64Array,
): void {
  for (let row = 0; row < observed.length; row++)
    result[row] = observed[row] - risks[row] * hazards[row];
}

export class Cox implements Loss {
  readonly y: Float64Array;
  readonly weights: Float64Array;
  readonly outputs = 1;
  readonly definition = cox;
  readonly form: { kind: 'cox'; sets: RiskSets; ties: Ties };
  readonly isQuadratic = false;
  readonly unit = 1;
  private readonly sets: RiskSets;
  private knownTree?: ChoiceTree;
  /** Each row's weight if it has an event, and otherwise 0. */
  private readonly observed: Float64Array;
  /** For each set, the weight of its events, and the number of sums that share it: Efron's d, or 1, or 0 with no events. */
  private readonly eventWeights: Float64Array;
  private readonly sums: Int32Array;

  constructor({ y, weights }: LossRows, ties: Ties) {
    const sets = (this.sets = riskSetsOf(y));
    this.y = y;
    this.weights = weights;
    this.form = { kind: 'cox', sets, ties };
    this.observed = new Float64Array(weights.length);
    this.eventWeights = new Float64Array(sets.count);
    this.sums = new Int32Array(sets.count);
    for (let set = 0; set < sets.count; set++) {
      for (let at = sets.eventStarts[set]; at < sets.joinStarts[set + 1]; at++) {
        const weight = (this.observed[sets.joining[at]] = weights[sets.joining[at]]);
        this.eventWeights[set] += weight;
        if (weight > 0) this.sums[set] = ties === 'efron' ? this.sums[set] + 1 : 1;
      }
    }
  }

  value(at: Predictors): number {
    return sumOfProducts(this.weights, this.rowValues(at));
  }

  rowValues({ linear }: Predictors): Float64Array {
    const values = new Float64Array(linear.length);
    sumRisks(this.tree, linear, ({ totals, shifts }) =>
      this.writeValues(linear, totals, shifts, values),
    );
    return values;
  }

  /** The loss if each risk set held only its own events, with equal risks. */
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
    sumRisks(this.tree, linear, ({ sets: { risks, hazards } }) =>
      subtractExpected(this.observed, risks, hazards, result),
    );
  }

  /** Each row's expected events, times its weight. */
  curvatures({ linear }: Pick<Predictors, 'linear'>, result: Float64Array): void {
    sumRisks(this.tree, linear, ({ sets: { risks, hazards } }) => {
      for (let row = 0; row < linear.length; row++) result[row] = risks[row] * hazards[row];
    });
  }

  contrasts({ linear }: Predictors): Contrasts {
    return new Contrasts(this.tree, linear);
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
    this.curvatures({ linear: offset ?? new Float64Array(weights.length) }, expected);
    const curvatureBound = expected.reduce(
      (most, events, row) => Math.max(most, events && events / weights[row]),
      0,
    );
    return { nullIntercept: 0, curvatureBound };
  }

  /** For each stratum that has events, their times and the logarithm of the cumulative hazard at η = 0. */
  baseline(linear: Float64Array): { times: number[]; logHazards: number[] }[] {
    const { sets, sums, eventWeights } = this;
    const strata: ReturnType<Cox['baseline']> = [];
    sumRisks(this.tree, linear, ({ totals, shifts }) => {
      for (let set = 0, term = 0; set < sets.count; term += sums[set++]) {
        if (sums[set] === 0) continue;
        const hazard = sumOver(
          sums[set],
          (turn) => eventWeights[set] / sums[set] / totals[term + turn],
        );
        const { times, logHazards } = (strata[sets.strata[set]] ??= { times: [], logHazards: [] });
        times.push(sets.times[set]);
        logHazards.push(Math.log(hazard) - shifts[term]);
      }
    });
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

  private writeValues(
    linear: Float64Array,
    totals: Float64Array,
    shifts: Float64Array,
    values: Float64Array,
  ): void {
    const { sums, eventWeights, weights } = this;
    const { joining, eventStarts, joinStarts } = this.sets;
    for (let set = 0, term = 0; set < sums.length; term += sums[set++]) {
      const turns = sums[set];
      let excess = 0;
      for (let turn = 0; turn < turns; turn++)
        excess += Math.log(totals[term + turn] / ((1 - turn / turns) * eventWeights[set]));
      for (let at = eventStarts[set]; at < joinStarts[set + 1]; at++) {
        const row = joining[at];
        if (weights[row] > 0) values[row] = excess / turns + (shifts[term] - linear[row]);
      }
    }
  }

  private get tree(): ChoiceTree {
    const { sets, weights, sums } = this;
    return (this.knownTree ??= choiceTree(weights, (merger) =>
      mergeRiskSets(merger, sets, weights, sums),
    ));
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
