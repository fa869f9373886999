// The Open Microscopy Environment's XML description, which may cover several series and several files.
import { basename } from 'node:path';
import type { SampleDepth } from '../samples.js';
import { type Axes, convertLength, type Coordinates, type Dimension, regularAxes } from './axes.js';

export const isOme = (description: string): boolean => /<(\w+:)?OME[\s>]/.test(description);

const NAMES = { Z: 'z', C: 'channel', T: 'time' } as const;
const TYPES: Record<SampleDepth, string> = {
  uchar: 'uint8',
  char: 'int8',
  ushort: 'uint16',
  short: 'int16',
  uint: 'uint32',
  int: 'int32',
  float: 'float',
  double: 'double',
};

/** The children with this name, whatever their namespace's prefix. */
const childrenOf = (parent: Element, name: string): Element[] =>
  [...parent.children].filter(({ tagName }) => tagName.split(':').at(-1) === name);

const numberOf = (element: Element, name: string, fallback: number): number =>
  element.hasAttribute(name) ? Number(element.getAttribute(name)) : fallback;

function dimensionsOf(pixels: Element, samples: number): [letter: string, Dimension][] {
  const order = /^XY([ZCT]{3})$/.exec(pixels.getAttribute('DimensionOrder') ?? '')?.[1] ?? 'ZCT';
  return [...order].map((letter) => {
    const size = numberOf(pixels, `Size${letter}`, 1) / (letter === 'C' ? samples : 1);
    return [letter, [NAMES[letter as 'Z'], Math.max(Math.floor(size) || 1, 1)]];
  });
}

function spacingOf(pixels: Element): number[] {
  const unitOf = (axis: string): string => pixels.getAttribute(`PhysicalSize${axis}Unit`) || 'µm';
  return [...'ZYX'].map((axis) =>
    convertLength(numberOf(pixels, `PhysicalSize${axis}`, NaN), unitOf(axis), unitOf('X')),
  );
}

/** Undefined where the XML has no images, as when a companion file holds them. */
export async function omeAxes(
  description: string,
  path: string,
  { pages, samples }: { pages: number; samples: number },
): Promise<(Axes & { spansFiles: boolean }) | undefined> {
  const { DOMParser } = await import('linkedom/worker');
  const root = new DOMParser().parseFromString(description, 'text/xml')
    .documentElement as unknown as Element | null;
  const series = root
    ? childrenOf(root, 'Image').flatMap((image) => childrenOf(image, 'Pixels'))
    : [];
  if (!root || series.length === 0) return undefined;

  const fileOf = (run: Element): Element | undefined => childrenOf(run, 'UUID')[0];
  const identify = (file?: Element): string | undefined => file?.textContent?.trim();
  const files = series.flatMap((pixels) => childrenOf(pixels, 'TiffData')).map(fileOf);
  const spansFiles = new Set(files.map(identify)).size > 1;
  const isHere = (file?: Element): boolean =>
    !file ||
    !spansFiles ||
    (root.hasAttribute('UUID')
      ? identify(file) === root.getAttribute('UUID')
      : file.getAttribute('FileName') === basename(path));

  const places = new Map<number, Coordinates>();
  let [count, others] = [0, 0];
  let first: Axes | undefined;
  for (const pixels of series) {
    const dimensions = dimensionsOf(pixels, samples);
    const axes = regularAxes(dimensions.map(([, dimension]) => dimension));
    const runs = childrenOf(pixels, 'TiffData');
    for (const run of runs.length > 0 ? runs : [pixels]) {
      if (!isHere(fileOf(run))) continue;
      first ??= { ...axes, spacing: spacingOf(pixels) };
      const page = numberOf(run, 'IFD', runs.length > 0 ? 0 : count);
      const start = dimensions.reduceRight(
        (index, [letter, [, size]]) => index * size + numberOf(run, `First${letter}`, 0),
        0,
      );
      const all = run.hasAttribute('IFD') ? 1 : axes.count - start;
      const planes = numberOf(run, 'PlaneCount', numberOf(run, 'NumPlanes', all)) || all;
      count = Math.max(count, page + planes);
      for (let at = 0; at < Math.min(planes, pages - page); at++) {
        const place = axes.locate(start + at) as Coordinates;
        places.set(page + at, { ...place, other: others + place.other });
      }
    }
    others += axes.count;
  }
  return first && { ...first, count, locate: (page) => places.get(page), spansFiles };
}

/**
 * Adapts OME-XML to a new file. A single file's UUID is removed, since a reader would follow it
 * back to the original.
 */
export function relocateOme(description: string, spansFiles: boolean): string {
  const littleEndian = description.replace(/\bBigEndian=(["'])true\1/g, 'BigEndian="false"');
  if (spansFiles) return littleEndian;
  return littleEndian.replace(/<((?:\w+:)?UUID)\b[^>]*?(?:\/>|>[^<]*<\/\1>)/g, '');
}

export function describeForOme(
  sizes: Record<'X' | 'Y' | 'Z' | 'C' | 'T', number>,
  depth: SampleDepth,
  spacing: readonly number[] = [],
): string {
  const attributes = [
    ...Object.entries(sizes).map(([axis, size]) => `Size${axis}="${size}"`),
    ...Array.from(spacing, (size, axis) => `PhysicalSize${'ZYX'[axis]}="${size}"`),
  ];
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"><Image ID="Image:0">',
    `<Pixels ID="Pixels:0" DimensionOrder="XYCZT" Type="${TYPES[depth]}" ${attributes.join(' ')} Interleaved="${sizes.C > 1}">`,
    `<Channel ID="Channel:0:0" SamplesPerPixel="${sizes.C}"/>`,
    `<TiffData IFD="0" PlaneCount="${sizes.Z * sizes.T}"/></Pixels></Image></OME>`,
  ].join('');
}
