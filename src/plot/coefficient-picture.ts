// Coefficients that lie on a grid, as a picture: one for each class or response, and each slice of a volume.
import * as Plot from '@observablehq/plot';
import { encode } from 'fast-png';
import { largestMagnitude } from '../core/vector.js';
import type { ModelFields } from '../regression/model/fields.js';
import { countColumns, outputNames } from '../regression/model/outputs.js';
import { type Design, LINE_HEIGHT, shortLabel } from './chart.js';
import { LIGHT_GREY } from './colours.js';
import { divergingKey, LEGEND_SHARES, shade } from './diverging.js';

interface Tile {
  label?: string;
  values: Float64Array;
}

/** What the legend and the margins take of the chart's width and height, in pixels. */
const FRAME = { width: 170, height: 64 };
const TALLEST = 420;
const GAP = 12;
/** Each value is a square of `zoom` pixels, since some viewers blur what they enlarge. */
function pictureUrl(values: Float64Array, columns: number, limit: number, zoom: number): string {
  const [width, height] = [columns * zoom, (values.length / columns) * zoom];
  const shades = Array.from(values, (value) => shade(value / limit));
  const data = new Uint8Array(3 * width * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++)
      data.set(shades[Math.floor(y / zoom) * columns + Math.floor(x / zoom)], 3 * (y * width + x));
  }
  const bytes = Array.from(encode({ data, width, height, channels: 3 }), (byte) =>
    String.fromCharCode(byte),
  );
  return `data:image/png;base64,${btoa(bytes.join(''))}`;
}

function cutTiles(model: ModelFields, shape: number[]): Tile[] {
  const size = shape[shape.length - 2] * shape[shape.length - 1];
  const slices = shape.slice(0, -2).reduce((count, side) => count * side, 1);
  return (outputNames(model) ?? [undefined]).flatMap((name, output) =>
    Array.from({ length: slices }, (_, slice) => {
      const start = output * countColumns(model) + slice * size;
      const label = [name, slices > 1 && `slice ${slice}`].filter(Boolean).join(', ');
      return { label, values: model.coefficients.subarray(start, start + size) };
    }),
  );
}

/** `shape` has two or more sides, and spans the model's first columns. */
export function coefficientPicture(
  model: ModelFields,
  shape: number[],
  chartWidth: number,
): Design {
  const tiles = cutTiles(model, shape);
  const [rows, columns] = shape.slice(-2);
  const limit = tiles.reduce((most, { values }) => Math.max(most, largestMagnitude(values)), 0);
  const across = Math.min(tiles.length, Math.ceil(Math.sqrt((2 * tiles.length * rows) / columns)));
  const room = Math.max(chartWidth - FRAME.width, chartWidth / 2) / across - GAP;
  const fit = Math.min(Math.max(room, GAP) / columns, TALLEST / rows);
  const zoom = Math.max(Math.floor(fit), 1);
  const [width, height] = [columns, rows].map((side) => side * Math.min(fit, zoom));
  const heading = tiles[0].label ? LINE_HEIGHT : 0;
  const marks = tiles.map(({ label, values }, at) => {
    const left = (at % across) * (width + GAP);
    const top = Math.floor(at / across) * (heading + height + GAP);
    const picture = Plot.image([0], {
      src: pictureUrl(values, columns, limit || 1, zoom),
      ...{ frameAnchor: 'top-left', x: null, y: null, width, height },
      ...{ dx: left + width / 2, dy: top + heading + height / 2 },
      // Outlines the picture, whose edge may be as white as the page.
      imageFilter: `drop-shadow(0 0 1px ${LIGHT_GREY})`,
    });
    const name = label ? [shortLabel(label, Math.max(width / 7, 3))] : [];
    return [picture, Plot.text(name, { frameAnchor: 'top-left', dx: left, dy: top })];
  });
  const down = Math.ceil(tiles.length / across) * (heading + height + GAP);
  return {
    width: Math.round(FRAME.width + Math.max(across * (width + GAP), FRAME.width)),
    height: Math.round(FRAME.height + Math.max(down, (LEGEND_SHARES.length + 1) * LINE_HEIGHT)),
    marks,
    legend: divergingKey('coefficient', limit),
  };
}
