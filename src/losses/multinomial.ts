// log Σₖ exp ηₖ − η_y, where y is the index of a row's class among the outputs
import { softmaxResiduals } from '../../kernels/host/regression/softmax/index.js';
import { invalidInput } from '../core/errors.js';
import { largestMagnitude, ones, sumOfProducts, tabulate } from '../core/vector.js';
import { type ChoiceTree, choiceTree, NONE } from './choice-tree.js';
import { Contrasts } from './contrasts.js';
import { interceptOf, sumByOutput, wholePredictors } from './predictors.js';
import type {
  Loss,
  LossDefinition,
  LossRows,
  NullModel,
  NullQuestion,
  Predictors,
} from './types.js';

/** With an offset, the null intercepts are rescaled until they move by this little, or this often. Any fit then refines them. */
const [STEADY_MOVE, MOST_RESCALINGS] = [1e-14, 1000];

class Multinomial implements Loss {
  readonly y: Float64Array;
  readonly weights: Float64Array;
  readonly outputs: number;
  readonly definition = multinomial;
  readonly form = { kind: 'softmax' } as const;
  readonly isQuadratic = false;
  readonly unit = 1;
  private tree?: ChoiceTree;

  constructor({ y, weights, outputs = 1 }: LossRows) {
    this.y = y;
    this.weights = weights;
    this.outputs = outputs;
  }

  value(at: Predictors): number {
    return sumOfProducts(this.weights, this.rowValues(at));
  }

  rowValues(at: Predictors): Float64Array {
    const { y, weights, outputs } = this;
    const predictors = wholePredictors(at, outputs);
    return tabulate(y.length, (row) => {
      if (weights[row] === 0) return 0;
      let [likeliest, others] = [row, 0];
      for (let place = row; place < predictors.length; place += y.length)
        if (predictors[place] > predictors[likeliest]) likeliest = place;
      for (let place = row; place < predictors.length; place += y.length)
        if (place !== likeliest) others += Math.exp(predictors[place] - predictors[likeliest]);
      return predictors[likeliest] - predictors[y[row] * y.length + row] + Math.log1p(others);
    });
  }

  constant(): number {
    return 0;
  }

  residuals({ linear, intercept }: Predictors, result: Float64Array, weights = this.weights): void {
    const intercepts = tabulate(this.outputs, (own) => interceptOf(intercept, own));
    softmaxResiduals(linear, intercepts, { y: this.y, weights }, result);
  }

  errors(at: Predictors): Float64Array {
    const errors = new Float64Array(at.linear.length);
    this.residuals(at, errors, this.weights.map(Math.sign));
    return errors;
  }

  curvatures(at: Predictors, result: Float64Array): void {
    const { weights } = this;
    // Up to its sign, a residual is w·p or w(1 − p).
    this.residuals(at, result);
    for (let place = 0; place < result.length;) {
      for (let row = 0; row < weights.length; row++, place++) {
        const size = Math.abs(result[place]);
        result[place] = size && Math.max(size * (1 - size / weights[row]), 0);
      }
    }
  }

  contrasts(at: Predictors): Contrasts {
    const { y, weights, outputs } = this;
    this.tree ??= choiceTree(ones(y.length * outputs), ({ merge, choose, hold }) => {
      for (let row = 0; row < y.length; row++) {
        if (weights[row] === 0) continue;
        let others = NONE;
        for (let own = 0; own < outputs; own++)
          if (own !== y[row]) others = merge(others, own * y.length + row);
        hold(choose(others, y[row] * y.length + row, weights[row]));
      }
    });
    return new Contrasts(this.tree, wholePredictors(at, outputs));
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
      for (let round = 0, move = Infinity; move > STEADY_MOVE && round < MOST_RESCALINGS; round++) {
        this.residuals({ linear: offset, intercept }, residuals);
        sumByOutput(residuals, lacks);
        const moves = lacks.map((lack, own) => -Math.log1p(Math.max(-lack / totals[own], -0.99)));
        moves.forEach((step, own) => (intercept[own] += step));
        move = largestMagnitude(moves);
      }
    }
    return { nullIntercept: intercept, curvatureBound };
  }
}

export const multinomial: LossDefinition = {
  create: (rows) => new Multinomial(rows),
  // The odds, which a row's sum turns into probabilities.
  mean: Math.exp,
  hasClasses: true,
  ignoresCommonShift: true,
  measures: ['deviance', 'mse', 'mae', 'misclassification'],
  errorName: 'deviance',
  predictionName: 'probability',
  noMinimum:
    'Some classes are separable in a direction that is not penalised, so no finite coefficients minimise the multinomial loss. Use a lambda above 0, with weights that reach the separating columns.',
};
