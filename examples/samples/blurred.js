// Blurred pictures for the manual, written to the working folder.
import { writeImage } from 'fusefit/node';
import { blur, drawn, gaussian } from '../../bench/images/blur.js';
import { addNoise, drawLandscape } from '../support/landscape.js';

const bytes = (image) => ({ ...image, data: Uint8ClampedArray.from(image.data) });

// shaken.png was taken by a camera that moved nine pixels sideways.
const { blurred } = blur(
  drawLandscape(128, 80),
  drawn([1, 1, 9], () => 1),
);
await writeImage('shaken.png', bytes(addNoise(blurred, 2)));

// widefield.tif is a stack of a hollow ball, and bead.tif is the microscope's PSF.
const bead = gaussian([1.3, 0.6, 0.6]);
const ball = drawn([20, 24, 24], (...place) => (Math.abs(Math.hypot(...place) - 4) < 1 ? 200 : 10));
await writeImage('bead.tif', { ...bead, axis: 'z' });
await writeImage('widefield.tif', { ...addNoise(blur(ball, bead).blurred, 2), axis: 'z' });
