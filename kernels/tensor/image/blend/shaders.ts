import type * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import type { BlendInputs } from './portable.js';

export const shaders =
  (draw: Drawer) =>
  (inputs: BlendInputs): [tf.Tensor2D] =>
    draw({
      source: `
void run(int at) {
  float own = plane(at);
  if (known(at) == 0.0) { own += (proposal(at) - own)${inputs.shares ? ' * min(shares(at), 1.0)' : ''}; }
  blended = own;
}`,
      inputs: { ...inputs },
      outputs: ['blended'],
      shape: inputs.plane.shape,
    });
