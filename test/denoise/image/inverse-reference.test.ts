// The solver of inverse problems on every backend, against the exact answer of `fit`.
import { expect, it } from 'vitest';
import { deblurImage } from '../../../src/index.js';
import { describeOnBackends } from '../../support/backends.js';
import {
  blurMatrix,
  exactAnswer,
  imageOf,
  indexOf,
  KERNEL,
  placeOf,
  steps,
  tight,
} from '../../support/inverse-reference.js';
import { distance, range } from '../../support/regression.js';

describeOnBackends('inverse problems', () => {
  it('deblur, with nothing assumed beyond the edges', async () => {
    const [sides, whole] = [
      [1, 4, 5],
      [1, 5, 7],
    ];
    const y = steps(sides);
    const { x, objective } = await exactAnswer(
      blurMatrix(KERNEL, [1, 2, 3], whole, sides, [0, 0, 1]),
      y,
      whole,
      0.1,
    );
    const result = await deblurImage(imageOf(y, sides), {
      ...tight,
      psf: imageOf(KERNEL, [1, 2, 3]),
    });
    const inside = range(
      y.length,
      (at) =>
        x[
          indexOf(
            placeOf(at, sides).map((own, axis) => own + (axis === 2)),
            whole,
          )
        ],
    );
    expect(result).toMatchObject({ converged: true, warnings: [] });
    expect(result.objective / objective).toBeCloseTo(1, 3);
    expect(distance(result.image.data, inside)).toBeLessThan(0.01);
  });
});
