// node shoot.js FOLDER WIDTH HEIGHT: a simulated high-ISO photograph, and the same with no noise.
// It has a process of its own, so that its memory is not counted as a benchmark's.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { photograph } from '../../examples/support/camera.js';
import { drawLandscape } from '../../examples/support/landscape.js';
import { runPeer } from '../peer.js';

const [folder, ...sides] = process.argv.slice(2);
const [width, height] = sides.map(Number);

// scikit-image's `coffee`, enlarged and repeated, or else a drawing.
const { outputs } = runPeer('scikit-image', 'scene.py', { shape: [height, width] });
const scene = outputs ? { data: outputs.pixels, width, height } : drawLandscape(width, height);
const { clean, jpeg } = await photograph(scene, { electrons: 400 });
writeFileSync(join(folder, 'noisy.jpg'), jpeg);
await sharp(clean.data, { raw: clean })
  .tiff({ compression: 'none' })
  .toFile(join(folder, 'clean.tiff'));
