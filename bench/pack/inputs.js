// The inputs of the timed calls: the same in every process, and made in about a second at any size.
import { randomLcg, randomNormal } from 'd3-random';
import { drawLandscape } from '../../examples/support/landscape.js';
import { phantom } from '../images/phantom.js';

const VOLUME_NOISE = 0.1;
/** Larger pictures and volumes are repeats of these. */
const [SCENE_WIDTH, PHANTOM_SIDE] = [1000, 128];

/** Standard normal values, drawn from a table: computing 10⁸ of them would take several seconds. */
function normals(count) {
  const uniform = randomLcg(0.23);
  const table = Float32Array.from({ length: 2 ** 16 }, randomNormal.source(uniform)());
  const values = new Float32Array(count);
  for (let at = 0; at < count; at++) values[at] = table[Math.floor(uniform() * table.length)];
  return values;
}

/** Crops an image or a volume about its centre, or repeats it in mirror images, which keep its noise as it is. */
function fitted(source, { depth = 1, height, width }) {
  const { channels } = source;
  const along = (size, side = 1) => {
    const first = Math.max((side - size) >> 1, 0);
    const mirrored = (place) => Math.min(place, 2 * side - 1 - place);
    return Array.from({ length: size }, (_, at) => mirrored((first + at) % (2 * side)));
  };
  const [planes, rows] = [along(depth, source.depth), along(height, source.height)];
  const offsets = Int32Array.from(
    along(width, source.width).flatMap((column) =>
      Array.from({ length: channels }, (_, channel) => column * channels + channel),
    ),
  );
  const data = new source.data.constructor(depth * height * offsets.length);
  for (let row = 0; row < depth * height; row++) {
    const sourceRow = planes[Math.floor(row / height)] * source.height + rows[row % height];
    const start = sourceRow * source.width * channels;
    for (let at = 0; at < offsets.length; at++) {
      data[row * offsets.length + at] = source.data[start + offsets[at]];
    }
  }
  return { data, depth, height, width, channels };
}

/** As 8-bit RGB. Only photographs load sharp, so that a machine on which it fails runs the rest. */
export async function readPhotograph(file) {
  const { default: sharp } = await import('sharp');
  const { data, info } = await sharp(file)
    .removeAlpha()
    .toColourspace('srgb')
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { data: new Uint8Array(data), width: info.width, height: info.height, channels: 3 };
}

/** A drawing, through a simulated camera at a high ISO. */
async function shoot(width) {
  const { photograph } = await import('../../examples/support/camera.js');
  return (await photograph(drawLandscape(width, 0.75 * width), { electrons: 400 })).noisy;
}

/** What a loss other than the squared takes in place of y. */
export const RESPONSES = {
  /** Times fall as y rises, and a quarter of them are censored. */
  cox: (y) => ({
    time: y.map((value) => Math.exp(-value / 10)),
    event: y.map((_, row) => Number(row % 4 > 0)),
  }),
  /** The quartile of y. */
  multinomial(y) {
    const cuts = [1, 2, 3].map((part) => y.toSorted()[Math.floor((part * y.length) / 4)]);
    return y.map((value) => cuts.filter((cut) => cut <= value).length);
  },
};

export const INPUTS = {
  async photograph([height, width], photo) {
    const source = await (photo ? readPhotograph(photo) : shoot(Math.min(4 * width, SCENE_WIDTH)));
    return fitted(source, { height, width });
  },

  /** A photograph with a third of its pixels missing, and a wide line across it. They are nodata. */
  async scratched(size, photo) {
    const image = await INPUTS.photograph(size, photo);
    const [{ data, width }, uniform] = [image, randomLcg(0.61)];
    for (let pixel = 0; 3 * pixel < data.length; pixel++) {
      const isLost = uniform() < 1 / 3 || Math.abs((pixel % width) - pixel / width) < 6;
      for (let at = 3 * pixel; at < 3 * pixel + 3; at++)
        data[at] = isLost ? 0 : Math.max(data[at], 1);
    }
    return { ...image, nodata: 0 };
  },

  volume([depth, height, width]) {
    const { clean } = phantom(Math.min(width, PHANTOM_SIDE), 0);
    const volume = fitted(clean, { depth, height, width });
    const noise = normals(volume.data.length);
    for (let at = 0; at < noise.length; at++) volume.data[at] += VOLUME_NOISE * noise[at];
    return volume;
  },

  /** Standard normal columns, of which three runs have equal effects. The noise has half the signal's spread. */
  regression([rows, columns]) {
    const values = normals(rows * columns + rows);
    const data = values.subarray(0, rows * columns);
    const length = Math.ceil(columns / 100) + 2;
    const runs = [
      [0.1, 1],
      [0.4, -1.5],
      [0.7, 0.7],
    ];
    const spread = Math.sqrt(length) * Math.hypot(...runs.map(([, effect]) => effect));
    const y = Float64Array.from(values.subarray(data.length), (noise, row) => {
      let sum = (spread / 2) * noise;
      for (const [place, effect] of runs) {
        const first = row * columns + Math.floor(place * columns);
        for (let at = first; at < first + length; at++) sum += effect * data[at];
      }
      return sum;
    });
    return { X: { data, rows, columns }, y };
  },
};
