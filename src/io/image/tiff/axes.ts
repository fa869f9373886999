// Where each page of a file stands in a stack.
import type { ImageHeader } from '../../../denoise/image/types.js';

/** `other` counts through time, positions and whatever else is neither z nor a channel. */
export interface Coordinates {
  other: number;
  z: number;
  channel: number;
}

/** An axis and its length. `page` is one that the file does not name. */
export type Dimension = [name: 'z' | 'channel' | 'time' | 'page', size: number];

/** What a description says of the pages. */
export interface Axes {
  /** The pages that it promises. */
  count: number;
  /** Undefined for a page that it does not mention. */
  locate(page: number): Coordinates | undefined;
  /** False if z is merely the last of the unnamed axes. */
  isSpatial: boolean;
  isTimed: boolean;
  spacing?: number[];
}

/** For pages that run through every combination, with the first dimension fastest. */
export function regularAxes(dimensions: Dimension[]): Axes {
  const has = (wanted: string): boolean =>
    dimensions.some(([name, size]) => name === wanted && size > 1);
  const depthwise = dimensions.findIndex(
    ([name, size]) => size > 1 && name === (has('z') ? 'z' : 'page'),
  );
  return {
    count: dimensions.reduce((product, [, size]) => product * size, 1),
    isSpatial: has('z'),
    isTimed: has('time'),
    locate(page) {
      const place = { other: 0, z: 0, channel: 0 };
      let others = 1;
      for (const [index, [name, size]] of dimensions.entries()) {
        if (index === depthwise) place.z = page % size;
        else if (name === 'channel') place.channel = page % size;
        else [place.other, others] = [place.other + others * (page % size), others * size];
        page = Math.floor(page / size);
      }
      return place;
    },
  };
}

export interface Arrangement {
  stack: Pick<ImageHeader, 'depth' | 'axis' | 'volumes' | 'spacing'>;
  /** How many pages make one plane. */
  channels: number;
  places: { plane: number; channel: number }[];
}

/**
 * Arranges the pages, or gives undefined unless they fill a grid. Part of the described grid will
 * do, as when it spans several files. Without `joinsChannels`, as for pages in colour, each channel
 * is a volume of its own.
 */
export function arrange(
  coordinates: Coordinates[],
  { isSpatial, isTimed, spacing }: Axes,
  joinsChannels: boolean,
): Arrangement | undefined {
  const [other, z, channel] = (['other', 'z', 'channel'] as const).map((name) => {
    const values = [...new Set(coordinates.map((place) => place[name]))].sort((a, b) => a - b);
    return new Map(values.map((value, rank) => [value, rank]));
  });
  const channels = joinsChannels ? channel.size : 1;
  const places = coordinates.map((place) => {
    const rank = channel.get(place.channel) as number;
    const volume = (other.get(place.other) as number) + (joinsChannels ? 0 : rank * other.size);
    return {
      plane: volume * z.size + (z.get(place.z) as number),
      channel: joinsChannels ? rank : 0,
    };
  });
  const depth = (other.size * z.size * channel.size) / channels;
  const filled = new Set(places.map((place) => place.plane * channels + place.channel));
  if (filled.size !== places.length || filled.size !== depth * channels) return undefined;

  if (depth === 1) return { stack: {}, channels, places };
  const volumes = z.size > 1 && depth > z.size ? depth / z.size : undefined;
  const axis = z.size > 1 ? (isSpatial ? 'z' : 'page') : isTimed ? 'time' : 'page';
  const isSound = axis === 'z' && spacing?.every((size) => Number.isFinite(size) && size > 0);
  return {
    stack: { depth, axis, volumes, spacing: isSound ? spacing : undefined },
    channels,
    places,
  };
}

const METRES: Record<string, number> = {
  m: 1,
  cm: 1e-2,
  mm: 1e-3,
  um: 1e-6,
  micron: 1e-6,
  nm: 1e-9,
  Å: 1e-10,
  pm: 1e-12,
  in: 0.0254,
  inch: 0.0254,
};

/** A length in `unit`, as one in `wanted`. Units that are not known are taken to be alike. */
export function convertLength(length: number, unit = '', wanted = ''): number {
  const [from, to] = [unit, wanted].map(
    (name) =>
      METRES[
        name
          .normalize()
          .replace(/^(\\u00B5|µ|μ)/i, 'u')
          .replace(/ns$/, 'n')
      ],
  );
  return from && to && from !== to ? (length * from) / to : length;
}
