// Pictures with holes for the manual, written to the working folder.
import { writeImage } from 'fusefit/node';
import { drawLandscape } from '../support/landscape.js';

const [width, height] = [120, 80];
const draw = (Type, valueAt) => ({
  data: new Type(width * height).map((_, at) => valueAt(at % width, Math.floor(at / width))),
  width,
  height,
  channels: 1,
});

// scratched.png has a white scratch, which scratches.png marks in white.
const marks = draw(Uint8Array, (x, y) => (Math.abs(x - 1.2 * y - 10) < 2 ? 255 : 0));
const landscape = drawLandscape(width, height);
const data = landscape.data.map((value, at) => marks.data[Math.floor(at / 3)] || value);
await writeImage('scratched.png', { ...landscape, data });
await writeImage('scratches.png', marks);

// depth.png has the millimetres to a ball before a wall, and 0 where the camera saw nothing.
const distance = (x, y) => (Math.hypot(x - 60, y - 40) < 25 ? 900 : 2500 + 4 * x);
await writeImage(
  'depth.png',
  draw(Uint16Array, (x, y) => (Math.hypot(x - 38, y - 30) < 8 ? 0 : distance(x, y))),
);
