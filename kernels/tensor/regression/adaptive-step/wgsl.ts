// A workgroup takes each fit.
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { lanesToSum, sumOverLanes } from '../../../runtime/wgsl/reduce.js';
import { type AdaptiveInputs, type AdaptiveOutputs, RULE } from './portable.js';

const sourceFor = (pull: string): string => `${sumOverLanes('vec2f')}
fn run(fit: i32, lane: i32) {
  let width = given.width;
  let row = fit * width;
  let past = 2 * row + fit;
  var own = vec2f();
  for (var column = lane; column < width; column += LANES) {
    let at = row + column;
    let push = gradient[at] * steps[fit] + ${pull};
    let change = point[at] - trail[past + column];
    own += change * vec2f(push - trail[past + width + column], change);
    next[past + column] = point[at];
    next[past + width + column] = push;
  }
  let last = trail[past + 2 * width];
  let sums = sumOverLanes(own, lane) * vec2f(last, 1);
  let cut = given.cut * sums.y / max(max(sums.x, sums.y), 1e-30);
  let boost = clamp(last * select(given.growth, cut, sums.x > given.steep * sums.y), 1.0, given.most);
  if (lane == 0) {
    next[past + 2 * width] = boost;
    boosts[fit] = boost;
  }
  for (var column = lane; column < width; column += LANES) {
    values[row + column] = point[row + column] / boost - next[past + width + column];
  }
}`;

const [PULLED, FREE] = ['pulled[at]', '0.0'].map(sourceFor);

export function wgsl(inputs: AdaptiveInputs): AdaptiveOutputs {
  const { point, steps, pulled, trail } = inputs;
  const [groups, width] = point.shape;
  return dispatch({
    source: pulled ? PULLED : FREE,
    inputs: { ...inputs },
    integers: { width },
    reals: RULE,
    outputs: { values: point.shape, next: trail.shape, boosts: steps.shape },
    groups,
    lanes: lanesToSum(width),
  });
}
