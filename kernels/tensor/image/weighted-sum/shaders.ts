import type * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { TERM_NAMES, type Terms, type Weights } from './portable.js';

export const shaders =
  (draw: Drawer) =>
  (terms: Terms, { weights }: Weights): [tf.Tensor] => {
    const names = TERM_NAMES.slice(0, weights.length);
    return draw({
      source: `void run(int at) { sum = ${names.map((name) => `${name}Weight * ${name}(at)`).join(' + ')}; }`,
      inputs: { ...terms },
      reals: Object.fromEntries(names.map((name, at) => [`${name}Weight`, weights[at]])),
      outputs: ['sum'],
      shape: terms.first.shape,
    });
  };
