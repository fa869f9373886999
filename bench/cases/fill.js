import assert from 'node:assert/strict';
import { fillImage } from 'fusefit';
import { readImage } from 'fusefit/node';
import { biharmonic, makeMask, psnrOf } from '../images/holes.js';
import { withPhotograph } from '../images/photograph.js';
import { measure } from '../measure.js';
import { judged } from '../peer.js';

const besideBiharmonic = (size, maskName) => () =>
  withPhotograph(size, async ({ input }) => {
    const image = await readImage(input);
    const problem = { image, mask: makeMask(maskName, image) };
    const { result, timing } = await measure(() => fillImage(image, { mask: problem.mask }), {
      repeats: 3,
    });
    const check = (values) => {
      const psnr = psnrOf(values, problem);
      assert(psnr > 25);
      return `${psnr.toFixed(2)} dB`;
    };
    const peer = judged(biharmonic([problem]), (outputs) => check(outputs[0]));
    return { ...timing, accuracy: check(result.image.data), peer };
  });

export default {
  'fill: half of a colour megapixel': besideBiharmonic([1000, 1000], 'half'),
  'fill: scratches on 12 colour megapixels': besideBiharmonic([4000, 3000], 'scratches'),
};
