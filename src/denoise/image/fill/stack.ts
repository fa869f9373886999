// Fills one layer of a stack: each plane alone, and then with the help of the planes beside it.
import { type Checkpoints, partOf } from '../../../solvers/image/checkpoints.js';
import { planeWeights } from '../../../solvers/image/inverse/problem.js';
import type { NumericArray } from '../../../core/vector.js';
import { colourCount, pixelCount } from '../check-image.js';
import { planesOf } from '../stack.js';
import type { Image } from '../types.js';
import { findGaps, type Gappy, holeWriter, type Ranges } from './gaps.js';
import type { FillSettings } from './methods.js';
import { type FilledLayer, fillInMemory } from './plane.js';
import { Survey } from './survey.js';

/**
 * Planes are compared by their differences over this many pixels, which are less dominated by noise
 * than those of neighbours.
 */
const LAG = 2;

/** The colours of plane `at`, on a line between the nearest other planes that had any known pixel. */
function between(
  planes: Image[],
  results: (FilledLayer | undefined)[],
  at: number,
): Image | undefined {
  const sides = [
    results.findLastIndex((result, own) => result && own < at),
    results.findIndex((result, own) => result && own > at),
  ].filter((own) => own >= 0);
  if (sides.length === 0) return undefined;
  const [before, after = before] = sides;
  const share = after > before ? (at - before) / (after - before) : 0;
  const [first, second] = [planes[before].data, planes[after].data];
  const { width, height, channels } = planes[at];
  const colours = colourCount(planes[at]);
  const data = new Float64Array(width * height * colours);
  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let colour = 0, from = pixel * channels; colour < colours; colour++, from++)
      data[pixel * colours + colour] = first[from] + share * (second[from] - first[from]);
  }
  return { data, width, height, channels: colours };
}

/** The least-squares factor on the guide's detail that gives the plane's, from 0 to 1. */
function likeness({ image, known }: Gappy, guide: Image): number {
  const { data, width, channels } = image;
  const { data: guides, channels: colours } = guide;
  let [product, square] = [0, 0];
  for (const lag of [LAG, LAG * width]) {
    for (let pixel = lag; pixel < known.length; pixel++) {
      if (!known[pixel] || !known[pixel - lag] || (lag < width && pixel % width < lag)) continue;
      for (let colour = 0; colour < colours; colour++) {
        const rise = guides[pixel * colours + colour] - guides[(pixel - lag) * colours + colour];
        product +=
          rise * (data[pixel * channels + colour] - data[(pixel - lag) * channels + colour]);
        square += rise * rise;
      }
    }
  }
  return square > 0 ? Math.min(Math.max(product / square, 0), 1) : 0;
}

/** Fills only the difference from the guide, as far as the two are alike. Gives the whole plane's values. */
async function followGuide(
  gappy: Gappy,
  guide: Image,
  settings: FillSettings,
  run: Checkpoints,
): Promise<NumericArray> {
  const { data, channels } = gappy.image;
  const [factor, colours] = [likeness(gappy, guide), guide.channels];
  const rest = guide.data.map(
    (own, at) => data[Math.floor(at / colours) * channels + (at % colours)] - factor * own,
  );
  const filled = new Float64Array(rest.length);
  await fillInMemory(
    { ...guide, data: rest },
    { ...settings, mask: gappy.known, impulses: false },
    filled,
    run,
  );
  return filled.map((own, at) => own + factor * guide.data[at]);
}

function rangesOf(planes: Gappy[], settings: FillSettings): Ranges {
  const [{ image }] = planes;
  const survey = new Survey(
    planeWeights(colourCount(image), settings.opponent),
    image.height * planes.length,
  );
  for (const plane of planes) survey.add(plane);
  return survey.ranges;
}

/** For one volume, or a series. `empty` counts the planes with no known pixel. Undefined if that is all of them. */
export async function fillStack(
  stack: Image,
  settings: FillSettings,
  target: NumericArray,
  run: Checkpoints,
): Promise<{ results: FilledLayer[]; filled: number; empty: number } | undefined> {
  const planes = planesOf(stack, 1, settings.mask);
  const outputs = planesOf({ ...stack, data: target }, 1).map(({ image }) => image);
  const isVolume = settings.stack === 'volume' && planes.length > 1;
  const parts = planes.length * (isVolume ? 2 : 1);
  const results: (FilledLayer | undefined)[] = [];
  for (const [at, { image, mask }] of planes.entries())
    results.push(
      await fillInMemory(image, { ...settings, mask }, outputs[at].data, partOf(run, at, parts)),
    );
  const empty = [...results.keys()].filter((at) => !results[at]);
  if (empty.length === planes.length) return undefined;

  const guided = isVolume ? [...results.keys()].filter((at) => results[at]?.filled) : [];
  if (guided.length + empty.length > 0) {
    const gaps = planes.map(({ image, mask }) => findGaps(image, { ...settings, mask }));
    const ranges = rangesOf(gaps, settings);
    for (const at of [...guided, ...empty]) {
      const guide = between(outputs, results, at);
      if (!guide) continue;
      const values = results[at]
        ? await followGuide(gaps[at], guide, settings, partOf(run, planes.length + at, parts))
        : guide.data;
      const write = holeWriter(gaps[at], ranges, outputs[at].data);
      for (let index = 0; index < values.length; index++) {
        const pixel = Math.floor(index / guide.channels);
        if (!gaps[at].known[pixel]) write(pixel, index % guide.channels, values[index]);
      }
    }
  }
  const solved = results.filter((result) => result !== undefined);
  const filled = solved.reduce(
    (sum, result) => sum + result.filled,
    empty.length * pixelCount(outputs[0]),
  );
  return { results: solved, filled, empty: empty.length };
}
