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

export interface Tiling {
  width: number;
  tiles: Tile[];
  margin: number;
  /** How many sweeps may pass before the margins must be renewed. */
  sweepsPerRound: number;
}

/** A sweep writes a second copy of a tile's dual, so tiles bound the spare memory. */
const TILE_PIXELS = 2 ** 23;
/** More would widen the margins; fewer would renew them more often. */
const TILED_SWEEPS = 28;
/** So that margins are a modest share of a tile in a very wide image. */
const PREFERRED_ROWS = 800;

export function planTiles(height: number, width: number): Tiling {
  const deviceRows = maximumTensorSize() / (2 * width);
  const tileRows = Math.floor(Math.min(deviceRows, Math.max(TILE_PIXELS / width, PREFERRED_ROWS)));
  if (height <= tileRows) {
    const whole = { firstRow: 0, rows: height, ownStart: 0, ownEnd: height };
    return { width, tiles: [whole], margin: 0, sweepsPerRound: MAXIMUM_SWEEPS };
  }

  let sweepsPerRound = TILED_SWEEPS;
  while (sweepsPerRound > 0 && 4 * sweepReach(sweepsPerRound) > tileRows) sweepsPerRound--;
  if (sweepsPerRound === 0) {
    throw new FusefitError(
      'TOO_LARGE',
      `The image is ${width} pixels wide, too wide for this device to hold ${4 * sweepReach(1)} rows of it. Transpose it, or use the wasm backend.`,
    );
  }

  // Cuts fall on even rows, so that a row has the same colour in every tile.
  const margin = sweepReach(sweepsPerRound);
  const count = Math.ceil(height / (tileRows - 2 * margin - 2));
  const cut = (index: number): number =>
    index === count ? height : 2 * Math.floor((index * height) / count / 2);
  const tiles = Array.from({ length: count }, (_, index): Tile => {
    const firstRow = Math.max(cut(index) - margin, 0);
    const rows = Math.min(cut(index + 1) + margin, height) - firstRow;
    return { firstRow, rows, ownStart: cut(index) - firstRow, ownEnd: cut(index + 1) - firstRow };
  });
  return { width, tiles, margin, sweepsPerRound };
}
