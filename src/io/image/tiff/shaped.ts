// tifffile's description of an array: JSON with its shape, and perhaps the letters of its axes.
import { type Axes, type Dimension, regularAxes } from './axes.js';
import type { Page } from './pages.js';

const NAMES: Record<string, Dimension[0]> = { Z: 'z', C: 'channel', T: 'time' };

export function parseShaped(description: string): { shape: number[]; axes?: unknown } | undefined {
  try {
    const parsed = JSON.parse(description);
    return parsed.shape.every((size: number) => Number.isInteger(size) && size > 0)
      ? parsed
      : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Whether a description says no more than the page itself does, or was copied from an image of
 * another size.
 */
export function isUseless(description: string, page: Page): boolean {
  const { height, width, samples, planar } = page;
  const parsed = parseShaped(description);
  const own =
    samples === 1 ? [height, width] : planar ? [samples, height, width] : [height, width, samples];
  const isStale = parsed !== undefined && !shapedAxes(description, page);
  return isStale || JSON.stringify(parsed) === JSON.stringify({ shape: own });
}

export function shapedAxes(description: string, page: Page): Axes | undefined {
  const { shape, axes } = parseShaped(description) ?? {};
  if (!shape) return undefined;
  const dimensions = shape
    .map((size, at): Dimension => [(typeof axes === 'string' && NAMES[axes[at]]) || 'page', size])
    .reverse();
  let inPage = 1;
  while (inPage < page.width * page.height * page.samples)
    inPage *= dimensions.shift()?.[1] ?? Infinity;
  return inPage === page.width * page.height * page.samples ? regularAxes(dimensions) : undefined;
}
