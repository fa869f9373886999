// Denoises a large picture, and draws a corner of it at full size.
//   node examples/large-image.js [MEGAPIXELS]
import { mkdir, writeFile } from 'node:fs/promises';
import { randomLcg, randomNormal } from 'd3-random';
import { denoiseImage } from 'fusefit';
import { plotBeforeAfter } from 'fusefit/plot';

const side = Math.round(1000 * Math.sqrt(Number(process.argv[2] ?? 24)));
const noise = randomNormal.source(randomLcg(1))(0, 20);

/** Discs on a chequered floor. */
function shade(pixel) {
  const [x, y] = [pixel % side, Math.floor(pixel / side)];
  if (((x % 200) - 100) ** 2 + ((y % 200) - 100) ** 2 < 60 ** 2) return 200;
  return (x ^ y) & 64 ? 110 : 60;
}

function errorOf({ data }) {
  const squares = data.reduce((sum, value, pixel) => sum + (value - shade(pixel)) ** 2, 0);
  return Math.sqrt(squares / data.length).toFixed(1);
}

const data = new Uint8ClampedArray(side * side).map((_, pixel) => shade(pixel) + noise());
const noisy = { data, width: side, height: side, channels: 1 };

// The strength is chosen from the picture, and a large one is solved in tiles with no seams.
const started = performance.now();
const result = await denoiseImage(noisy);
console.log(result);
console.log(`\nTook ${((performance.now() - started) / 1000).toFixed(1)} s.`);
console.log(`Error in grey levels: ${errorOf(noisy)} before, ${errorOf(result.image)} after.`);

const corner = Math.min(side, 400);
const region = { left: 0, top: 0, width: corner, height: corner };
const { png } = await plotBeforeAfter(noisy, result, { region });
await mkdir('output', { recursive: true });
await writeFile('output/large-image.png', png);
console.log('Wrote output/large-image.png.');
