import type { Drawer } from '../../../runtime/both-gpus.js';
import { TINY } from '../common/model.js';
import type { SplitState, SplitValues, ValueTerm } from './portable.js';

const SQUARED = 'prox = (moved + own * y) / (1.0 + own);';
const POISSON = `
  float excess = moved - own;
  float sum = abs(excess) + sqrt(excess * excess + 4.0 * own * y);
  if (own > 0.0) { prox = 2.0 * own * y / (sum + ${TINY}); }
  if (excess > 0.0) { prox = 0.5 * sum; }`;

const lossSource = ({ weights }: SplitValues, isPoisson: boolean): string => `
  float y = observed(at);
  float own = weight${weights ? ' * weights(at)' : ''};
  ${isPoisson ? POISSON : SQUARED}
  if (y >= ceiling) { prox = max(prox, moved); }`;

export const shaders =
  (draw: Drawer) =>
  (values: SplitValues, { isPoisson, ...reals }: ValueTerm): SplitState =>
    draw({
      source: `
void run(int at) {
  float moved = state(at) + relaxation * (mapped(at) - 0.5 * (state(at) + reflection(at)));
  float prox = moved;
  ${values.observed ? lossSource(values, isPoisson) : ''}
  nextState = moved;
  nextReflection = 2.0 * max(prox, lowest) - moved;
}`,
      inputs: { ...values },
      reals,
      outputs: ['nextState', 'nextReflection'],
      shape: values.state.shape,
    });
