import { MAXIMUM_SWEEPS, sweepReach } from '../../../kernels/tensor/image/sweeps/index.js';
import type { Volume } from '../../../kernels/tensor/image/common/model.js';
import { maximumTensorSize } from '../../../kernels/runtime/limits.js';
import { FusefitError } from '../../core/errors.js';

/** A band of whole rows. It owns all but a margin on each side that has a neighbour. */
export interface Tile {
  firstRow: number;
  rows: number;
  /** The rows that it owns, counted from its first. */
  ownStart: number;
  ownEnd: number;
}

/** What is to be cut: a plane, or a stack as one tall plane. */
export interface Extent {
  height: number;
  width: number;
  /** The elements that a pixel takes in the tensor of interleaved pixels. Default 1. */
  elementsPerPixel?: number;
}

export interface Bands {
  width: number;
  tiles: Tile[];
  margin: number;
}

export interface Tiling extends Bands {
  /** How many sweeps may pass before the margins must be renewed. */
  sweepsPerRound: number;
}

/** A sweep writes a second copy of a tile's dual, so tiles bound the spare memory. */
const TILE_PIXELS = 2 ** 23;
/**
 * An image up to this size, as most cameras' pictures are, is not tiled: that copy costs less than
 * margins do.
 */
const UNTILED_PIXELS = 2 ** 24;
/**
 * Sweeps between renewals of the margins. More would need wider margins, and fewer more renewals.
 */
const TILED_SWEEPS = 28;
/** So that margins are a modest share of a tile in a very wide image. */
const PREFERRED_ROWS = 800;
/**
 * A volume is swept whole up to `untiled` voxels, which take about 2 GB, or as many as a GPU has room for at
 * `floatsPerVoxel`: its values, u and two duals. A larger one is swept in slabs.
 */
const SLABS = {
  untiled: 2 ** 26,
  voxels: 2 ** 25,
  preferredPlanes: 96,
  sweeps: 4,
  floatsPerVoxel: 8,
};

/** The device must have room for a tile's pixels, for a dual of twice its size, and for the tile with its padding. */
function rowsInTile({ width, elementsPerPixel = 1 }: Extent, pixels: number, padding = 0): number {
  const room = maximumTensorSize();
  const deviceRows = Math.min(
    room / (Math.max(2, elementsPerPixel) * width),
    room / (width + padding) - padding,
  );
  return Math.floor(Math.min(deviceRows, Math.max(pixels / width, PREFERRED_ROWS)));
}

/** Bands of at most `tileRows`, which start at multiples of `alignment`, as `margin` must be. */
function cutBands(
  height: number,
  width: number,
  tileRows: number,
  margin: number,
  alignment: number,
): Bands {
  if (height <= tileRows) {
    return {
      width,
      tiles: [{ firstRow: 0, rows: height, ownStart: 0, ownEnd: height }],
      margin: 0,
    };
  }
  const count = Math.ceil(height / (tileRows - 2 * margin - alignment));
  const cut = (index: number): number =>
    index === count ? height : alignment * Math.floor((index * height) / count / alignment);
  const tiles = Array.from({ length: count }, (_, index) =>
    tileAround(cut(index), cut(index + 1), margin, height),
  );
  return { width, tiles, margin };
}

/** The tile that owns the rows from `start` up to `end`. */
export function tileAround(start: number, end: number, margin: number, height: number): Tile {
  const firstRow = Math.max(start - margin, 0);
  const rows = Math.min(end + margin, height) - firstRow;
  return { firstRow, rows, ownStart: start - firstRow, ownEnd: end - firstRow };
}

/** The same tiles in each of `count` planes or volumes of `height` rows, one below another. */
export function repeatTiles(tiles: Tile[], count: number, height: number): Tile[] {
  return Array.from({ length: count }, (_, index) =>
    tiles.map((tile) => ({ ...tile, firstRow: index * height + tile.firstRow })),
  ).flat();
}

/** Bands of about `pixels` at most. */
export function planBands(
  extent: Extent,
  { margin, alignment, padding }: { margin: number; alignment: number; padding?: number },
  pixels: number,
): Bands {
  const { height, width } = extent;
  const tileRows = rowsInTile(extent, pixels, padding);
  if (tileRows < Math.min(height, 4 * margin)) {
    throw new FusefitError(
      'TOO_LARGE',
      `The image is ${width} pixels wide, too wide for this device to hold ${4 * margin} rows of it. Transpose it, or use the wasm backend.`,
    );
  }
  return cutBands(height, width, tileRows, margin, alignment);
}

/** As many sweeps between renewals, up to `most`, as leave a tile half of its rows to own. */
function sweepsWithin(tileRows: number, most: number): number {
  let sweeps = most;
  while (sweeps > 1 && 4 * sweepReach(sweeps) > tileRows) sweeps--;
  return sweeps;
}

const withRounds = (bands: Bands, sweeps: number): Tiling => ({
  ...bands,
  sweepsPerRound: bands.tiles.length === 1 ? MAXIMUM_SWEEPS : sweeps,
});

/** The device must have room for a volume's pixels, and for a dual of three times its size. */
const mostVoxels = ({ elementsPerPixel = 1 }: Extent): number =>
  maximumTensorSize() / Math.max(3, elementsPerPixel);

export function needsSlabs(extent: Extent): boolean {
  // A GPU has at least the memory of its largest tensor. Wasm states no limit, and has 4 GiB.
  const roomy = Number.isFinite(maximumTensorSize())
    ? maximumTensorSize() / SLABS.floatsPerVoxel
    : 0;
  return (
    extent.height * extent.width > Math.min(Math.max(SLABS.untiled, roomy), mostVoxels(extent))
  );
}

/** Slabs of whole planes. */
function planSlabs(extent: Extent, { height }: Volume): Tiling {
  const { height: rows, width } = extent;
  const [depth, pixels] = [rows / height, height * width];
  const wanted = needsSlabs(extent)
    ? Math.max(SLABS.voxels / pixels, SLABS.preferredPlanes)
    : depth;
  const planes = Math.floor(Math.min(mostVoxels(extent) / pixels, wanted));
  const sweeps = sweepsWithin(planes, SLABS.sweeps);
  const margin = sweepReach(sweeps);
  if (planes < Math.min(depth, 4 * margin)) {
    throw new FusefitError(
      'TOO_LARGE',
      `This device cannot hold ${Math.min(depth, 4 * margin)} slices of ${width} × ${height} voxels. Use the wasm backend, or set stack to planes.`,
    );
  }
  return withRounds(cutBands(rows, width, planes * height, margin * height, 2 * height), sweeps);
}

/** The tiles for sweeps. Cuts fall on even rows, or planes, so that each has the same colour in every tile. */
export function planTiles(extent: Extent, volume?: Volume): Tiling {
  if (volume) return planSlabs(extent, volume);
  const { height, width } = extent;
  const pixels = height * width <= UNTILED_PIXELS ? UNTILED_PIXELS : TILE_PIXELS;
  const sweeps = sweepsWithin(rowsInTile(extent, pixels), TILED_SWEEPS);
  const overlap = { margin: sweepReach(sweeps), alignment: 2 };
  return withRounds(planBands(extent, overlap, pixels), sweeps);
}
