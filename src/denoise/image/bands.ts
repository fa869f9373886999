// An image's bands as grey images, each a problem of its own.
import type { NumericArray } from '../../core/vector.js';
import { pixelsLike } from './pixel-arrays.js';
import type { ImageSettings } from './settings.js';
import type { Image, ImageHeader } from './types.js';

/** Copies `count` channels of every pixel between interleaved arrays of the same pixels. */
export function copyChannels(
  source: { data: NumericArray; channels: number; first: number },
  target: { data: NumericArray; channels: number; first: number },
  count: number,
): void {
  const [{ data: from, channels: fromStep }, { data: to, channels: toStep }] = [source, target];
  if (count === fromStep && count === toStep) return to.set(from);
  for (let channel = 0; channel < count; channel++) {
    let at = target.first + channel;
    for (let index = source.first + channel; index < from.length; index += fromStep, at += toStep)
      to[at] = from[index];
  }
}

export function extractChannels(image: Image, first: number, count: number): NumericArray {
  if (count === image.channels) return image.data;
  const data = pixelsLike(image.data, (image.data.length / image.channels) * count);
  copyChannels({ ...image, first }, { data, channels: count, first: 0 }, count);
  return data;
}

/** A layer is a part of an image that is denoised on its own: all of its colours, or one band. */
export interface Layer {
  image: Image;
  settings: ImageSettings;
  /** Where to put the result, for `store` to take. */
  target: NumericArray;
  store(): void;
}

export function layerCount({ bands, channels, alphaBand }: ImageHeader): number {
  return bands ? channels - Number(alphaBand !== undefined) : 1;
}

/** `result` has the image's layout, and takes its alpha too. */
export function layerOf(
  image: Image,
  index: number,
  settings: ImageSettings,
  result: NumericArray,
): Layer {
  const { bands, alphaBand = Infinity, channels } = image;
  if (!bands) return { image, settings, target: result, store: () => {} };

  const band = index + Number(index >= alphaBand);
  const data = extractChannels(image, band, 1);
  const target = pixelsLike(data, data.length);
  const alpha = alphaBand < channels ? extractChannels(image, alphaBand, 1) : undefined;
  const mask = alpha
    ? new Uint8Array(data.length).map((_, at) =>
        Number(alpha[at] !== 0 && settings.mask?.[at] !== 0),
      )
    : settings.mask;
  const put = (values: NumericArray, first: number): void =>
    copyChannels({ data: values, channels: 1, first: 0 }, { data: result, channels, first }, 1);
  return {
    image: { ...image, data, channels: 1, bands: false, alphaBand: undefined },
    settings: {
      ...settings,
      mask,
      lambdas: settings.lambdas?.slice(index, index + 1),
      strengths: [settings.strengths[index]],
    },
    target,
    store() {
      put(target, band);
      if (alpha && index === 0) put(alpha, alphaBand);
    },
  };
}
