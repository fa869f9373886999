import assert from 'node:assert/strict';
import { deblurImage } from 'fusefit';
import { addNoise, drawLandscape, psnr } from '../../examples/support/landscape.js';
import { blur, drawn } from '../images/blur.js';
import { cleanPhotograph, repeated } from '../images/pictures.js';
import { measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';

const NOISE = 2.55;
/** A curved shake of 19 × 19 pixels. */
const psf = drawn([1, 19, 19], (_, y, x) => Math.max(1 - Math.abs(y - 7 * Math.sin(x / 4)), 0));

function accuracyOf(image, recorded, sharp) {
  const [before, after] = [recorded, image].map((own) => psnr(own, sharp));
  assert(after > before + 3);
  return `${after.toFixed(1)} dB, from ${before.toFixed(1)}`;
}

async function greyMegapixel() {
  const { image, note } = cleanPhotograph('camera', 512);
  const { blurred, sharp } = blur(
    repeated({ ...image, data: image.data.map((value) => 255 * value) }, 1.018 ** 2),
    psf,
  );
  const recorded = addNoise(blurred, NOISE);
  const { result, timing } = await measure(() => deblurImage(recorded, { psf }), { repeats: 5 });
  const inputs = {
    // Richardson–Lucy takes no negative value.
    image: recorded.data.map((value) => Math.max(value, 0)),
    imageShape: [recorded.height, recorded.width],
    psf: psf.data,
    psfShape: [psf.height, psf.width],
  };
  const peer = judged(
    runPeer('scikit-image', 'richardson-lucy.py', inputs),
    ({ pixels }) => `${psnr({ data: pixels }, sharp).toFixed(1)} dB`,
  );
  return { ...timing, accuracy: accuracyOf(result.image, recorded, sharp), peer, reach: 1, note };
}

/** A blurred tile is repeated, so that making the picture takes less memory than deblurring it. */
async function twelveMegapixels() {
  const [width, height] = [4000, 3000];
  const side = 250;
  const { data: drawing } = drawLandscape(side, side);
  const tiled = (data, across, down) => ({
    data: new Uint8ClampedArray(3 * across * down).map((_, at) => {
      const [x, y] = [Math.floor(at / 3) % across, Math.floor(at / 3 / across)];
      return data[3 * ((y % side) * side + (x % side)) + (at % 3)];
    }),
    width: across,
    height: down,
    channels: 3,
  });
  const { blurred, sharp } = blur(tiled(drawing, side + 18, side + 18), psf);
  const recorded = tiled(addNoise(blurred, NOISE).data, width, height);
  const { result, timing } = await measure(() => deblurImage(recorded, { psf }), {
    repeats: 0,
    warmUp: 0,
  });
  const accuracy = accuracyOf(result.image, recorded, tiled(sharp.data, width, height));
  return { ...timing, accuracy, note: 'aim: under 2000 MB' };
}

export default {
  'deblur: a grey megapixel, beside Richardson–Lucy': greyMegapixel,
  'deblur: 12 megapixels of colour': twelveMegapixels,
};
