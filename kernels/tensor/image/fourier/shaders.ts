import * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import type { Complex } from '../common/grid.js';
import { passesOf } from './passes.js';
import type { FourierGrid, FourierInputs } from './portable.js';

/** Computes one output of a pass, in the notation of passes.ts. */
const SOURCE = `
void run(int at) {
  int place = at / stride % side;
  int k = place / done % radix;
  int p = place / (done * radix);
  int span = side / radix;
  int term = at + (place % done + done * p - place) * stride;
  int power = done * p * k;
  float sumReal = 0.0;
  float sumImaginary = 0.0;
  for (int j = 0; j < radix; j++) {
    float cosine = roots(firstRoot + power);
    float sine = roots(firstRoot + side + power);
    float a = real(term);
    float b = imaginary(term);
    sumReal += a * cosine - b * sine;
    sumImaginary += a * sine + b * cosine;
    term += span * stride;
    power = (power + k * span) % side;
  }
  nextReal = sumReal;
  nextImaginary = sumImaginary;
}`;

export const shaders =
  (draw: Drawer) =>
  (inputs: FourierInputs, { sides }: FourierGrid): Complex => {
    let parts: Complex | undefined;
    for (const pass of passesOf(sides)) {
      const [real, imaginary] = parts ?? [inputs.real, inputs.imaginary];
      const next = draw<Complex>({
        source: SOURCE,
        inputs: { real, imaginary, roots: inputs.roots },
        integers: { ...pass },
        outputs: ['nextReal', 'nextImaginary'],
        shape: real.shape,
        visits: 2 * pass.radix,
      });
      tf.dispose(parts);
      parts = next;
    }
    return parts as Complex;
  };
