// log Σₖ exp ηₖ − η_y, where y is the place of a row's class among the outputs
import { invalidInput } from '../core/errors.js';
import { largestMagnitude, sumOver } from '../core/vector.js';
import { Contrasts } from './contrasts.js';
import { interceptOf, sumByOutput } from './predictors.js';
import type {
  Loss,
  LossDefinition,
  LossRows,
  NullModel,
  NullQuestion,
  Predictors,
} from './types.js';

/** With an offset, the null intercepts are rescaled until they move by this little, or this often. Any fit then refines them. */
const [SETTLED, MOST_RESCALINGS] = [1e-14, 1000];

class Multinomial implements Loss {
  readonly y: Float64Array;
  readonly weights: Float64Array;
  readonly outputs: number;
  readonly definition = multinomial;
  readonly form = { kind: 'softmax' } as const;
  readonly isQuadratic = false;
  readonly unit = 1;

  constructor({ y, weights, outputs = 1 }: LossRows) {
    this.y = y;
    this.weights = weights;
    this.outputs = outputs;
  }

  value(at: Predictors): number {
    const [{ weights }, values] = [this, this.rowValues(at)];
    return sumOver(weights.length, (row) => weights[row] * values[row]);
  }

  rowValues(at: Predictors): Float64Array {
    const values = new Float64Array(this.y.length);
    this.forEachRow(at, (row, odds, others, lead) => {
      values[row] = lead > 0 ? lead + Math.log(others + odds[this.y[row]]) : Math.log1p(others);
    });
    return values;
  }

  constant(): number {
    return 0;
  }

  residuals(at: Predictors, result: Float64Array, weights = this.weights): void {
    const { y } = this;
    result.fill(0);
    this.forEachRow(at, (row, odds, others) => {
      const factor = weights[row] / (others + odds[y[row]]);
      for (let own = 0; own < odds.length; own++) result[own * y.length + row] = -factor * odds[own];
      result[y[row] * y.length + row] = factor * others;
    });
  }

  errors(at: Predictors): Float64Array {
    const errors = new Float64Array(at.linear.length);
    this.residuals(at, errors, this.weights.map(Math.sign));
    return errors;
  }

  curvatures(at: Predictors, result: Float64Array): void {
    const { weights } = this;
    // A residual is w·p or w(1 − p), but for its sign.
    this.residuals(at, result);
    for (let place = 0; place < result.length; place++) {
      const size = Math.abs(result[place]);
      result[place] = size && Math.max(size * (1 - size / weights[place % weights.length]), 0);
    }
  }

  hessian(at: Predictors): Contrasts {
    const { y, weights } = this;
    const contrasts = new Contrasts(at.linear.length);
    this.forEachRow(at, (row, odds, others) => {
      const factor = weights[row] / (others + odds[y[row]]);
      for (let own = 1, before = odds[0]; own < odds.length; before += odds[own++]) {
        const share = odds[own] && odds[own] / (before + odds[own]);
        contrasts.merge(row, own * y.length + row, share, factor * before * share);
      }
    });
    return contrasts;
  }

  harm(moves: Float64Array): number {
    const { y } = this;
    let [harm, gain] = [0, 0];
    for (let place = 0; place < moves.length; place++) {
      const row = place % y.length;
      const against = moves[place] - moves[y[row] * y.length + row];
      harm = Math.max(harm, against);
      gain = Math.max(gain, -against);
    }
    // All classes moving together changes nothing.
    return gain > largestMagnitude(moves) / 100 ? harm : Infinity;
  }

  nullModel({ offset, hasIntercept, name }: NullQuestion): NullModel {
    const { y, weights, outputs } = this;
    const curvatureBound = 1 / 2;
    if (!hasIntercept) return { nullIntercept: 0, curvatureBound };
    const totals = new Float64Array(outputs);
    y.forEach((own, row) => (totals[own] += weights[row]));
    if (totals.includes(0)) {
      throw invalidInput(
        `A class has no row of weight above 0 in ${name}. Leave out its rows, or merge it with another class.`,
      );
    }
    const intercept = totals.map(Math.log);
    if (offset) {
      const [residuals, lacks] = [new Float64Array(offset.length), new Float64Array(outputs)];
      for (let round = 0, move = Infinity; move > SETTLED && round < MOST_RESCALINGS; round++) {
        this.residuals({ linear: offset, intercept }, residuals);
        sumByOutput(residuals, lacks);
        const moves = lacks.map((lack, own) => -Math.log1p(Math.max(-lack / totals[own], -0.99)));
        moves.forEach((step, own) => (intercept[own] += step));
        move = largestMagnitude(moves);
      }
    }
    return { nullIntercept: intercept, curvatureBound };
  }

  /**
   * Visits each row that counts, with its classes' odds against the likeliest. `others` is their sum without the
   * row's own class, and `lead` is how far that class's predictor lies below the largest.
   */
  private forEachRow(
    { linear, intercept }: Predictors,
    visit: (row: number, odds: Float64Array, others: number, lead: number) => void,
  ): void {
    const { y, weights, outputs } = this;
    const odds = new Float64Array(outputs);
    const intercepts = odds.map((_, own) => interceptOf(intercept, own));
    for (let row = 0; row < y.length; row++) {
      if (weights[row] === 0) continue;
      const observed = y[row] | 0;
      let [largest, others] = [-Infinity, 0];
      for (let own = 0; own < outputs; own++) {
        odds[own] = intercepts[own] + linear[own * y.length + row];
        largest = Math.max(largest, odds[own]);
      }
      const lead = largest - odds[observed];
      for (let own = 0; own < outputs; own++) {
        odds[own] = Math.exp(odds[own] - largest);
        if (own !== observed) others += odds[own];
      }
      visit(row, odds, others, lead);
    }
  }
}

export const multinomial: LossDefinition = {
  create: (rows) => new Multinomial(rows),
  // The odds, which a row's sum turns into probabilities.
  mean: Math.exp,
  hasClasses: true,
  measures: ['deviance', 'mse', 'mae', 'misclassification'],
  errorName: 'deviance',
  predictionName: 'probability',
  noMinimum:
    'Some classes are separable in a direction that is not penalised, so no finite coefficients minimise the multinomial loss. Use a lambda above 0, with weights that reach the separating columns.',
};
