// Matrix products on a GPU. A long inner dimension is cut into spans, whose sums are then added in
// a fixed order. tfjs would loop over all of it in one invocation, or add with atomics in any
// order, and on WebGPU it throws past two million rows.
import * as tf from '@tensorflow/tfjs-core';
import { draw as drawOnWebGl } from '../../../runtime/webgl/draw.js';
import { sumRows } from '../../../runtime/webgl/reduce.js';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { draw as drawInWgsl } from '../../../runtime/wgsl/draw.js';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { TILE_DEPTH, TILE_WIDTH, tilingFor } from './tiled-product.js';

const SPAN = 1024;
/**
 * Spans are cut down to this length until there are this many tiles: four for each core of a large
 * card.
 */
const [SHORTEST_SPAN, ENOUGH_TILES] = [128, 512];
/** A product with fewer columns, or with fewer terms, would leave most of a tile idle. */
const [FEWEST_TILED_COLUMNS, FEWEST_TILED_TERMS] = [32, 2 ** 17];
/** WebGL's stock product reads four values at a time, and is kept up to this side of the matrix. */
const LONGEST_STOCK_SIDE = 2 ** 14;
/** Past this inner dimension it makes copies of the matrix for a single vector. */
const LONGEST_STOCK_VECTOR = 1000;

interface Product {
  inputs: { left: tf.Tensor2D; right: tf.Tensor2D };
  integers: Record<'rows' | 'columns' | 'inner' | 'columnStride' | 'innerStride', number>;
}

const LOOP = `
void run(int index) {
  int cell = index % (rows * columns);
  int row = cell / columns * inner;
  int column = cell % columns * columnStride;
  int first = index / (rows * columns) * ${SPAN};
  float total = 0.0;
  for (int at = first; at < min(first + ${SPAN}, inner); at++) {
    total += left(row + at) * right(column + at * innerStride);
  }
  sums = total;
}`;

function describe(left: tf.Tensor2D, right: tf.Tensor2D, isTransposed: boolean): Product {
  const [rows, inner] = left.shape;
  const columns = right.shape[isTransposed ? 0 : 1];
  const [columnStride, innerStride] = isTransposed ? [inner, 1] : [1, columns];
  return { inputs: { left, right }, integers: { rows, columns, inner, columnStride, innerStride } };
}

/** The sums of the spans lie one below another, as they do from `byTiles`. */
function byLoops(product: Product, draw: Drawer): tf.Tensor2D {
  const { rows, columns, inner } = product.integers;
  const shape = [Math.ceil(inner / SPAN) * rows, columns];
  return draw<[tf.Tensor2D]>({ ...product, source: LOOP, outputs: ['sums'], shape })[0];
}

function byTiles({ inputs, integers }: Product): tf.Tensor2D {
  const { rows, columns, inner } = integers;
  const { source, height, lanes } = tilingFor(rows);
  const tiles = Math.ceil(rows / height) * Math.ceil(columns / TILE_WIDTH);
  const even = TILE_DEPTH * Math.ceil((inner * tiles) / ENOUGH_TILES / TILE_DEPTH);
  const spanLength = Math.min(Math.max(even, SHORTEST_SPAN), SPAN);
  const spans = Math.ceil(inner / spanLength);
  return dispatch<[tf.Tensor2D]>({
    source,
    inputs,
    integers: { ...integers, spans, spanLength },
    outputs: { sums: [spans * rows, columns] },
    groups: tiles * spans,
    lanes,
  })[0];
}

function addSpans(sums: tf.Tensor2D, { integers }: Product, draw: Drawer): [tf.Tensor2D] {
  const { rows, columns } = integers;
  const [cells, spans] = [rows * columns, sums.shape[0] / rows];
  if (spans === 1) return [sums];
  const source = 'float term(int cell, int span) { return sums(span * cells + cell); }';
  const job = { source, inputs: { sums }, integers: { cells } };
  return [tf.reshape(sumRows(job, [cells, spans], { draw }), [rows, columns])];
}

/** left · right, or left · rightᵀ. */
export function multiplyInWgsl(
  left: tf.Tensor2D,
  right: tf.Tensor2D,
  isTransposed: boolean,
): [tf.Tensor2D] {
  const product = describe(left, right, isTransposed);
  const { rows, columns, inner } = product.integers;
  const isTiled = columns >= FEWEST_TILED_COLUMNS && rows * columns * inner >= FEWEST_TILED_TERMS;
  const sums = isTiled ? byTiles(product) : byLoops(product, drawInWgsl);
  return addSpans(sums, product, drawInWgsl);
}

/** The choice is the same both ways round, since each way packs the matrix differently. */
export function multiplyOnWebGl(
  left: tf.Tensor2D,
  right: tf.Tensor2D,
  isTransposed: boolean,
): [tf.Tensor2D] {
  const hasVector = Math.min(left.shape[0], ...right.shape) === 1;
  if (Math.max(...right.shape) <= (hasVector ? LONGEST_STOCK_VECTOR : LONGEST_STOCK_SIDE)) {
    return [tf.matMul(left, right, false, isTransposed)];
  }
  const product = describe(left, right, isTransposed);
  return addSpans(byLoops(product, drawOnWebGl), product, drawOnWebGl);
}
