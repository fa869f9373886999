// Random values with the covariance of a plane's noise.
import {
  COSINES,
  interpolate,
  PATCH,
  type PatchNoise,
} from '../../../../kernels/tensor/image/common/patch-noise.js';
import { seededRandom } from '../../../core/random.js';

/** The grain repeats after this many pixels, far more than a solve's response to it spreads. */
const PERIOD = 8 * PATCH;

/** Gives signs that are symmetric in row and column, so that a transposed image meets the same ones. */
export class Probe {
  private readonly keys: Int32Array;

  constructor(
    private readonly height: number,
    private readonly width: number,
    seed: number | undefined,
  ) {
    const random = seededRandom(seed);
    const length = Math.max(height, width) + PERIOD;
    this.keys = Int32Array.from({ length }, () => (random.uniform() * 2 ** 32) | 1);
  }

  /** Adds `size` times the probe to `values`, with the variance that the brightness of `guide` gives. */
  addTo(values: Float32Array, guide: Float32Array, noise: PatchNoise, size: number): void {
    const { keys, height, width } = this;
    const grain = this.grain(noise.spectrum);
    for (let top = 0; top < height; top += PATCH) {
      for (let left = 0; left < width; left += PATCH) {
        const [bottom, right] = [Math.min(top + PATCH, height), Math.min(left + PATCH, width)];
        let sum = 0;
        for (let row = top; row < bottom; row++) {
          for (let column = left; column < right; column++) sum += guide[row * width + column];
        }
        const brightness = sum / ((bottom - top) * (right - left));
        const whiteSize = size * Math.sqrt(interpolate(noise.knots, noise.white, brightness));
        const grainSize = size * Math.sqrt(interpolate(noise.knots, noise.grain, brightness));
        for (let row = top; row < bottom; row++) {
          for (let column = left; column < right; column++) {
            const sign = (Math.imul(keys[PERIOD + row], keys[PERIOD + column]) >> 31) | 1;
            values[row * width + column] +=
              whiteSize * sign + grainSize * grain[(row % PERIOD) * PERIOD + (column % PERIOD)];
          }
        }
      }
    }
  }

  /** One period: patches side by side, whose coefficients have random signs. */
  private grain(spectrum: number[]): Float64Array {
    let values = new Float64Array(PERIOD ** 2).map((_, index) => {
      const [row, column] = [Math.floor(index / PERIOD), index % PERIOD];
      const sign = (Math.imul(this.keys[row], this.keys[column]) >> 31) | 1;
      return sign * Math.sqrt(spectrum[(row % PATCH) * PATCH + (column % PATCH)]);
    });
    // Each turn inverts the transform along the rows, and exchanges them with the columns.
    for (let turn = 0; turn < 2; turn++) {
      const source = values;
      values = source.map((_, index) => {
        const place = Math.floor(index / PERIOD);
        const first = (index % PERIOD) * PERIOD + place - (place % PATCH);
        let sum = 0;
        for (let frequency = 0; frequency < PATCH; frequency++)
          sum += source[first + frequency] * COSINES[frequency][place % PATCH];
        return sum;
      });
    }
    return values;
  }
}
