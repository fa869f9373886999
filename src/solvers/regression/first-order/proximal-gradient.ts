// ISTA: β ← prox(β − ∇f(β)/L). FISTA takes that step from an extrapolated point, and restarts when
// the momentum points uphill.
import * as tf from '@tensorflow/tfjs-core';
import { accelerate, descend } from '../../../../kernels/tensor/regression/gradient-steps/index.js';
import { type Scope, withScope } from '../../../core/run.js';
import { quadraticBounds } from '../../../penalties/quadratic.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { largestMagnitude } from '../../../core/vector.js';
import { scaleLambdas } from '../scale.js';
import type { Estimator, Problem, FirstOrderMethod, SolverContext } from '../types.js';
import { iterateUntilSettled } from './iterate.js';
import { TensorLoss } from './tensor-loss.js';
import { type TensorProx, tensorQuadratic } from './tensor-penalty.js';
import { uploadPerFit } from './tensors.js';

/** What the iteration needs of a penalty. */
export interface FirstOrderPenalty extends Pick<ProximalPenalty, 'quadratic'> {
  /** `strengths` are each fit's lambdas times its step, in the units of the tensors. */
  proxFor(strengths: Lambdas[], size: number, scope: Scope): TensorProx;
}

function proximalGradient(
  problems: Problem[],
  penalty: FirstOrderPenalty,
  isAccelerated: boolean,
  context: SolverContext,
): FirstOrderMethod {
  const loss = new TensorLoss(problems, context.scope);
  const { coefficientUnit, gradientUnit, curvatures } = loss;
  const { quadratic } = penalty;
  return (fits) =>
    withScope(async (scope) => {
      const batch = loss.open(fits, scope);
      const quadratics = quadratic && fits.map(({ lambdas }) => quadratic(lambdas));
      const stepSizes = fits.map(({ problem }, fit) => {
        const stiffness = quadratics ? largestMagnitude(quadraticBounds(quadratics[fit])) : 0;
        return 1 / (curvatures[problem] + stiffness || 1);
      });
      const steps = uploadPerFit(
        stepSizes.map((size) => (size * gradientUnit) / coefficientUnit),
        scope,
      );
      const strengths = fits.map(({ lambdas }, fit) =>
        scaleLambdas(lambdas, stepSizes[fit] / coefficientUnit),
      );
      const prox = penalty.proxFor(strengths, batch.start.shape[1], scope);
      const pull = quadratics && tensorQuadratic(quadratics, stepSizes, scope);

      let [previous, point] = [batch.start, batch.start];
      let ages = uploadPerFit(
        fits.map(() => 0),
        scope,
      );
      const step = async (): Promise<tf.Tensor2D> => {
        const descended = scope.own(
          tf.tidy(() => {
            const [moved] = descend({ point, gradient: batch.gradient(point), steps }, {});
            return pull ? tf.sub<tf.Tensor2D>(moved, pull(point)) : moved;
          }),
        );
        const next = scope.own(await prox(descended));
        const spent = [descended, previous, point];
        if (isAccelerated) {
          spent.push(ages);
          [point, ages] = scope.own(accelerate({ next, previous, point, ages }, {}));
        } else point = next;
        scope.release(...spent);
        return (previous = next);
      };
      return iterateUntilSettled(batch, step, context);
    });
}

export function proximalGradientMethods(penalty: FirstOrderPenalty): Estimator['firstOrder'] {
  return {
    ista: (problems, context) => proximalGradient(problems, penalty, false, context),
    fista: (problems, context) => proximalGradient(problems, penalty, true, context),
  };
}
