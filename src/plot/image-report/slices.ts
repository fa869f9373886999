// Noise and change along a stack's planes, or among a plane's bands.
import * as Plot from '@observablehq/plot';
import { layerCount } from '../../denoise/image/bands.js';
import { denoiseImage } from '../../denoise/image/denoise-image.js';
import { planesOf } from '../../denoise/image/stack.js';
import { bandOf, type Comparison, indexOfGreatest, measureChange } from '../change.js';
import { drawChart } from '../chart.js';
import { BLUE, GREY, VERMILION } from '../colours.js';
import { type Drawing, WIDTH } from '../html.js';
import { thinLine } from '../thin.js';

export interface Slices {
  noun: 'plane' | 'band';
  count: number;
  at(index: number): Comparison;
}

/** An estimate takes milliseconds however small its plane, so a long stack has them for only some. */
const MOST_ESTIMATES = 200;
/** More dots than this would hide their line. */
const MOST_DOTS = 60;
const HEIGHT = 260;

export function planeSlices({ before, after, mask }: Comparison): Slices {
  const [from, to] = [planesOf(before, 1, mask), planesOf(after, 1)];
  return {
    noun: 'plane',
    count: from.length,
    at: (plane) => ({ before: from[plane].image, after: to[plane].image, mask: from[plane].mask }),
  };
}

/** An alpha band keeps its number, with every pixel left out. */
export function bandSlices({ before, after, mask }: Comparison): Slices {
  const { alphaBand, channels } = before;
  const alpha = alphaBand === undefined ? undefined : bandOf(before, alphaBand).data;
  const kept = alpha
    ? Uint8Array.from(alpha, (value, at) => Number(value !== 0 && mask?.[at] !== 0))
    : mask;
  return {
    noun: 'band',
    count: channels,
    at: (band) => ({
      before: bandOf(before, band),
      after: bandOf(after, band),
      mask: band === alphaBand ? new Uint8Array(before.width * before.height) : kept,
    }),
  };
}

/**
 * Uses the denoiser's own estimate, so that it is comparable with the noise reported for the whole
 * image.
 */
async function measureNoise({ before, mask }: Comparison): Promise<number> {
  return (await denoiseImage(before, { lambda: 0, mask })).noise;
}

/** NaN leaves a gap. */
function series(indices: number[], values: number[], colour: string): Plot.Markish {
  const drawn =
    indices.length > WIDTH
      ? thinLine(indices, values, indices[indices.length - 1] / WIDTH)
      : [...indices.keys()];
  const points = drawn.map((at) => [indices[at], values[at]]);
  return [
    Plot.line(points, { stroke: colour }),
    points.length <= MOST_DOTS ? Plot.dot(points, { fill: colour, r: 2.5 }) : null,
  ];
}

/**
 * Charts each slice's noise and change beside the noise of the `whole`, and finds the slice that
 * changed most.
 */
export async function chartSlices(
  slices: Slices,
  whole: number,
): Promise<{ draw: Drawing; most: number }> {
  const { noun, count } = slices;
  const indices = Array.from({ length: count }, (_, index) => index);
  const changes = indices.map((index) => measureChange(slices.at(index)));
  const most = indexOfGreatest(changes);
  const stride = Math.ceil((count * layerCount(slices.at(0).before)) / MOST_ESTIMATES);
  const estimated = indices.filter((index) => index % stride === 0 || index === most);
  const noise: number[] = [];
  for (const index of estimated)
    noise.push(Number.isNaN(changes[index]) ? NaN : await measureNoise(slices.at(index)));

  const entries = [
    { label: `noise, from the ${noun} alone`, colour: BLUE },
    { label: 'change, root mean square', colour: VERMILION },
    { label: 'noise of the whole', colour: GREY },
  ];
  const draw: Drawing = (size) =>
    drawChart(
      {
        x: {
          label: `${noun}, from 0`,
          domain: [0, count - 1],
          ...(count <= 12 && { ticks: indices }),
        },
        y: { label: 'pixel values', zero: true, grid: true, nice: true },
        marks: [
          Plot.ruleY([whole], { stroke: GREY, strokeDasharray: '4 3' }),
          series(estimated, noise, BLUE),
          series(indices, changes, VERMILION),
          Plot.dot([[most, changes[most]]], { stroke: VERMILION, r: 7 }),
        ],
        legend: {
          title: stride > 1 ? `Noise for 1 ${noun} in ${stride}` : `Each ${noun}`,
          entries,
        },
      },
      { ...size, height: HEIGHT },
    );
  return { draw, most };
}
