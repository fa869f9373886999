import type { Drawer } from '../../../runtime/both-gpus.js';
import type { Complex } from '../common/grid.js';
import { TINY } from '../common/model.js';
import { type Division, scaledGains, type Spectra } from './portable.js';

const SOURCE = `
float edgeGain(int firstRoot, int side, int place) {
  float along = 1.0 - roots(firstRoot + place);
  float across = roots(firstRoot + side + place);
  return along * along + across * across;
}

void run(int at) {
  int column = at % width;
  int row = at / width % height;
  int plane = at / (width * height);
  int opposite = ((depth - plane) % depth * height + (height - row) % height) * width + (width - column) % width;
  float kReal = kernelReal(at);
  float kImaginary = kernelImaginary(at);
  float divisor = kernelWeight * (kReal * kReal + kImaginary * kImaginary) + identityWeight
    + depthWeight * edgeGain(0, depth, plane)
    + heightWeight * edgeGain(2 * depth, height, row)
    + widthWeight * edgeGain(2 * (depth + height), width, column);
  float aReal = firstGain * (real(at) + real(opposite));
  float aImaginary = firstGain * (imaginary(at) - imaginary(opposite));
  float bReal = secondGain * (imaginary(at) + imaginary(opposite));
  float bImaginary = secondGain * (real(opposite) - real(at));
  float xReal = (kReal * aReal + kImaginary * aImaginary + bReal) / divisor;
  float xImaginary = (kReal * aImaginary - kImaginary * aReal + bImaginary) / divisor;
  nextReal = xReal * (1.0 - kImaginary) - xImaginary * kReal;
  nextImaginary = xImaginary * (1.0 - kImaginary) + xReal * kReal;
}`;

export const shaders =
  (draw: Drawer) =>
  (spectra: Spectra, division: Division): Complex => {
    const [depth, height, width] = division.sides;
    const [depthWeight, heightWeight, widthWeight] = division.edgeWeights;
    const [firstGain, secondGain] = scaledGains(division);
    return draw({
      source: SOURCE,
      inputs: { ...spectra },
      integers: { depth, height, width },
      reals: {
        firstGain,
        secondGain,
        kernelWeight: division.kernelWeight,
        identityWeight: division.identityWeight + TINY,
        depthWeight,
        heightWeight,
        widthWeight,
      },
      outputs: ['nextReal', 'nextImaginary'],
      shape: spectra.real.shape,
    });
  };
