import { MAXIMUM_SWEEPS, sweepReach } from '../../../kernels/tensor/image/sweeps/index.js';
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
/** Up to this size, which takes in most cameras' pictures, that copy costs less than margins do. */
const UNTILED_PIXELS = 2 ** 24;
/** More would widen the margins; fewer would renew them more often. */
const TILED_SWEEPS = 28;
/** So that margins are a modest share of a tile in a very wide image. */
const PREFERRED_ROWS = 800;

/** The device must have room for a dual, of twice a tile's size, and for the tile with its padding. */
function rowsInTile(width: number, pixels: number, padding = 0): number {
  const room = maximumTensorSize();
  const deviceRows = Math.min(room / (2 * width), room / (width + padding) - padding);
  return Math.floor(Math.min(deviceRows, Math.max(pixels / width, PREFERRED_ROWS)));
}

/** Bands of about `pixels` at most, which start at multiples of `alignment`, as `margin` must be. */
export function planBands(
  height: number,
  width: number,
  { margin, alignment, padding }: { margin: number; alignment: number; padding?: number },
  pixels: number,
): Bands {
  const tileRows = rowsInTile(width, pixels, padding);
  if (height <= tileRows) {
    return {
      width,
      tiles: [{ firstRow: 0, rows: height, ownStart: 0, ownEnd: height }],
      margin: 0,
    };
  }
  if (tileRows < 4 * margin) {
    throw new FusefitError(
      'TOO_LARGE',
      `The image is ${width} pixels wide, too wide for this device to hold ${4 * margin} rows of it. Transpose it, or use the wasm backend.`,
    );
  }

  const count = Math.ceil(height / (tileRows - 2 * margin - alignment));
  const cut = (index: number): number =>
    index === count ? height : alignment * Math.floor((index * height) / count / alignment);
  const tiles = Array.from({ length: count }, (_, index): Tile => {
    const firstRow = Math.max(cut(index) - margin, 0);
    const rows = Math.min(cut(index + 1) + margin, height) - firstRow;
    return { firstRow, rows, ownStart: cut(index) - firstRow, ownEnd: cut(index + 1) - firstRow };
  });
  return { width, tiles, margin };
}

/** The tiles for sweeps. Cuts fall on even rows, so that a row has the same colour in every tile. */
export function planTiles(height: number, width: number): Tiling {
  const pixels = height * width <= UNTILED_PIXELS ? UNTILED_PIXELS : TILE_PIXELS;
  const tileRows = rowsInTile(width, pixels);
  let sweeps = TILED_SWEEPS;
  while (sweeps > 1 && 4 * sweepReach(sweeps) > tileRows) sweeps--;
  const bands = planBands(height, width, { margin: sweepReach(sweeps), alignment: 2 }, pixels);
  return { ...bands, sweepsPerRound: bands.tiles.length === 1 ? MAXIMUM_SWEEPS : sweeps };
}
