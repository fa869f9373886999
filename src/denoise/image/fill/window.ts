// Fills the holes of one rectangle of a layer: to planes on the backend, and back.
import type * as tf from '@tensorflow/tfjs-core';
import { downloadAll, upload } from '../../../../kernels/runtime/transfer.js';
import { withScope } from '../../../core/run.js';
import type { NumericArray } from '../../../core/vector.js';
import { type Checkpoints, type KernelJob, partOf } from '../../../solvers/image/checkpoints.js';
import { Atlas } from '../../../solvers/image/fill/atlas.js';
import { halve } from '../../../solvers/image/fill/holes.js';
import { fillBySpline } from '../../../solvers/image/fill/spline.js';
import { type Bounds, fillLeftOut } from '../mask.js';
import { combine, type Solution } from '../methods/method.js';
import type { Image } from '../types.js';
import { type Gappy, holeWriter } from './gaps.js';
import { toNearerSurface } from './jumps.js';
import type { FillSettings } from './methods.js';
import type { Overview } from './overview.js';
import type { Survey } from './survey.js';

/**
 * The value of `known` for a pixel that the overview has set. It is not a hole, but is no evidence
 * of texture either.
 */
const REMOTE = 1e-6;

/** What the windows of one layer share. Its lists have a number for each plane, in the units of the pixels. */
export interface LayerPlan {
  settings: FillSettings;
  survey: Survey;
  noises: number[];
  lambdas: number[];
  overview?: Overview;
}

export interface Window {
  rows: Gappy;
  /** Where those rows begin in the whole plane. */
  firstRow: number;
  /** Within those rows: what is solved, and the part of it that is kept. */
  seen: Bounds;
  own: Bounds;
}

const middlesOf = ({ ranges }: Survey): number[] =>
  ranges.map(([least, greatest]) => least / 2 + greatest / 2);

/** The window's colours at a magnitude of 1, with a first guess in the holes; and 0, 1 or REMOTE for each pixel. */
function gather(
  { rows, seen, firstRow }: Window,
  { survey, overview }: LayerPlan,
): [Image, Float32Array] {
  const { data, channels } = rows.image;
  const { width, height } = seen;
  const [middles, { scale }] = [middlesOf(survey), survey];
  const colours = middles.length;
  const values = new Float32Array(width * height * colours);
  const known = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    const first = (seen.top + row) * rows.image.width + seen.left;
    known.set(rows.known.subarray(first, first + width), row * width);
    for (let colour = 0; colour < colours; colour++) {
      for (let x = 0; x < width; x++)
        values[(row * width + x) * colours + colour] =
          (data[(first + x) * channels + colour] - middles[colour]) / scale;
    }
  }
  overview?.eachRemote({ ...seen, top: firstRow + seen.top }, (pixel, colour, value) => {
    values[pixel * colours + colour] = (value - middles[colour]) / scale;
    known[pixel] = REMOTE;
  });
  const image = { data: values, width, height, channels: colours };
  fillLeftOut(image, known);
  return [image, known];
}

/** The number of sizes, each half of the last, at which some pixel has nothing known in it. */
function sizesWithHoles(known: Float32Array | Uint8Array, width: number): number {
  if (!known.includes(0)) return 0;
  const [height, halfWidth] = [known.length / width, Math.ceil(width / 2)];
  const half = new Uint8Array(halfWidth * Math.ceil(height / 2));
  for (let row = 0; row < height; row++)
    for (let x = 0; x < width; x++)
      if (known[row * width + x] > 0) half[(row >> 1) * halfWidth + (x >> 1)] = 1;
  return 1 + sizesWithHoles(half, halfWidth);
}

async function uploadKnown(
  known: Float32Array,
  { height, width }: Bounds,
  job: KernelJob,
): Promise<tf.Tensor2D[]> {
  const sizes: tf.Tensor2D[] = [];
  for (let count = sizesWithHoles(known, width); sizes.length < count;) {
    const last = sizes.at(-1);
    sizes.push(
      last
        ? await halve(last, job)
        : job.scope.own(upload<tf.Rank.R2>([height, width], (values) => values.set(known))),
    );
  }
  return sizes;
}

function uploadPlane({ data, width, height }: Image, weights: number[]): tf.Tensor2D {
  const [red, green, blue] = weights;
  return upload([height, width], (values) => {
    if (weights.length === 1) return values.set(data);
    for (let pixel = 0, at = 0; pixel < values.length; pixel++, at += 3)
      values[pixel] = red * data[at] + green * data[at + 1] + blue * data[at + 2];
  });
}

function store(
  { rows, seen, own }: Window,
  { survey, settings }: LayerPlan,
  planes: Float32Array[],
  target: NumericArray,
): void {
  const write = holeWriter(rows, survey.ranges, target);
  const [middles, { scale, basis, jump }] = [middlesOf(survey), survey];
  const isSharp = settings.sharpEdges ?? survey.hasJumps;
  for (let row = own.top; row < own.top + own.height; row++) {
    for (let x = own.left; x < own.left + own.width; x++) {
      const pixel = row * rows.image.width + x;
      if (rows.known[pixel]) continue;
      const at = (row - seen.top) * seen.width + x - seen.left;
      for (let colour = 0; colour < planes.length; colour++) {
        let sum = 0;
        for (let plane = 0; plane < planes.length; plane++)
          sum += basis[plane][colour] * planes[plane][at];
        const value = middles[colour] + scale * sum;
        write(pixel, colour, isSharp ? toNearerSurface(rows, jump, pixel, colour, value) : value);
      }
    }
  }
}

/** `target` has the layout of the window's rows. */
export function fillWindow(
  window: Window,
  plan: LayerPlan,
  target: NumericArray,
  run: Checkpoints,
): Promise<Solution> {
  const { settings, survey, noises, lambdas } = plan;
  const { finish, pixelSize } = settings;
  const { basis, scale } = survey;
  return withScope(async (scope) => {
    const [colours, flags] = gather(window, plan);
    const known = await uploadKnown(flags, window.seen, { run, scope });
    const atlas = finish?.isLocal ? Atlas.of(flags, window.seen.width, scope) : undefined;
    const planes: tf.Tensor2D[] = [];
    const solutions: Solution[] = [{ iterations: 0, gap: 0 }];
    for (const [index, weights] of basis.entries()) {
      const stage = (at: number): KernelJob => ({
        run: partOf(run, 2 * index + at, 2 * basis.length),
        scope,
      });
      const start = scope.own(uploadPlane(colours, weights));
      const roughness = Math.min(noises[index] / scale, 1);
      planes.push(
        known.length > 0
          ? await fillBySpline(start, { known, roughness, pixelSize }, stage(0))
          : start,
      );
      if (!finish || known.length === 0 || lambdas[index] === 0) continue;
      const lambda = Math.min((lambdas[index] ** (1 / finish.power) / scale) ** finish.power, 1e6);
      const { plane, ...solution } = await finish.solve(
        planes[index],
        known[0],
        { ...settings, lambda, atlas },
        stage(1),
      );
      scope.release(...planes.splice(index, 1, plane));
      solutions.push(solution);
    }
    await downloadAll(planes, (values) => store(window, plan, values, target));
    return combine(solutions);
  });
}
