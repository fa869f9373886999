import { tabulate } from '../../../core/vector.js';
import type { Estimator, FirstOrderFactory } from '../types.js';
import { idleFits, inBatches } from './batches.js';
import { Descent } from './descent.js';
import { iterateUntilCertified, iterateUntilSteady } from './iterate.js';
import type { FirstOrderPenalty } from './prox.js';
import { TensorLoss } from './tensor-loss.js';
import { uploadVector } from './tensors.js';
import type { FirstOrderMethod } from './types.js';

/** A factor c below this counts as none, so that e/c stays within float32. */
const SMALLEST_FACTOR = 1e-15;

function proximalGradient(
  { open, quadratic }: FirstOrderPenalty,
  isAccelerated: boolean,
): FirstOrderFactory {
  return (problems, context, bounds) => {
    const { run, scope } = context;
    const loss = new TensorLoss(problems, context);
    const penalty = open(scope);
    const { factors } = penalty;
    const entries = quadratic?.({ lambda1: 1, lambda2: 1 }).differences?.values.length;
    const width = Math.max(entries ?? 0, penalty.width ?? 0, loss.size.width);
    const size = { ...loss.size, width };
    const reciprocals = factors.every((factor) => factor >= SMALLEST_FACTOR)
      ? uploadVector(
          tabulate(factors.length, (at) => 1 / factors[at]),
          scope,
        )
      : undefined;
    const method = { loss, penalty, quadratic, reciprocals, bounds, isAccelerated, size, run };
    const idle = idleFits(size, run);
    const iterate = ((fits, gap) =>
      inBatches(fits, size, run, async (batch) => {
        const descent = new Descent(method, batch);
        try {
          await descent.begin(isAccelerated && gap !== undefined);
          return await (gap === undefined
            ? iterateUntilSteady(descent, context)
            : iterateUntilCertified(descent, batch, { gap, idle }, context));
        } finally {
          descent.dispose();
        }
      })) as FirstOrderMethod;
    return Object.assign(iterate, { idleFits: idle });
  };
}

export function proximalGradientMethods(penalty: FirstOrderPenalty): Estimator['firstOrder'] {
  return { ista: proximalGradient(penalty, false), fista: proximalGradient(penalty, true) };
}
