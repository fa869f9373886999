// Colours for values on both sides of 0.
import { formatNumber } from '../core/display.js';
import type { Legend } from './chart.js';
import { BLUE, VERMILION } from './colours.js';

/** The least strength of colour, so that a small value can be told from 0. */
const FAINTEST = 0.08;
export const LEGEND_SHARES = [1, 0.5, 0, -0.5, -1];

const channelsOf = (colour: string): number[] =>
  [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
const [NEGATIVE, POSITIVE] = [BLUE, VERMILION].map(channelsOf);

/** From blue at −1, through white at 0, to vermilion at 1. */
export function shade(share: number): number[] {
  const strength = share && FAINTEST + (1 - FAINTEST) * Math.abs(share);
  return (share < 0 ? NEGATIVE : POSITIVE).map((full) => Math.round(255 + strength * (full - 255)));
}

export function divergingKey(title: string, limit: number): Legend {
  const entries = (limit > 0 ? LEGEND_SHARES : [0]).map((share) => ({
    label: formatNumber(share * limit, 2),
    colour: `rgb(${shade(share).join()})`,
    symbol: 'square' as const,
  }));
  return { title, entries };
}
