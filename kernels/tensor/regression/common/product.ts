// Matrix products on a GPU. A long inner dimension is cut into stretches, whose sums are then added in a
// fixed order. tfjs would loop over all of it in one invocation, or add with atomics in any order, and on
// WebGPU it throws past two million rows.
import * as tf from '@tensorflow/tfjs-core';
import { draw as drawOnWebGl } from '../../../runtime/webgl/draw.js';
import { reduceRows } from '../../../runtime/webgl/reduce.js';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { draw as drawInWgsl } from '../../../runtime/wgsl/draw.js';
import type { Drawer } from './shaders.js';

const STRETCH = 1024;
/** The side of a workgroup's square of results. Each lane has 4 × 4. */
const TILE = 32;
/** A product with a shorter side, or with fewer terms, would leave most of a tile idle. Judgements. */
const [SHORTEST_TILED_SIDE, FEWEST_TILED_TERMS] = [8, 2 ** 17];
/** WebGL's stock product reads four values at a time, and is kept up to this side of the matrix. */
const LONGEST_STOCK_SIDE = 2 ** 14;
/** Past this inner dimension it makes copies of the matrix for a single vector. */
const LONGEST_STOCK_VECTOR = 1000;

interface Product {
  inputs: { left: tf.Tensor2D; right: tf.Tensor2D };
  integers: Record<
    'rows' | 'columns' | 'inner' | 'stretches' | 'columnStride' | 'innerStride',
    number
  >;
}

const LOOP = `
void run(int index) {
  int cell = index / stretches;
  int row = cell / columns * inner;
  int column = cell % columns * columnStride;
  int first = index % stretches * ${STRETCH};
  float total = 0.0;
  for (int at = first; at < min(first + ${STRETCH}, inner); at++) {
    total += left(row + at) * right(column + at * innerStride);
  }
  sums = total;
}`;

const TILED = `
const TILE = ${TILE};
const QUADS = TILE / 4;
const DEPTH = LANES / QUADS;
var<workgroup> lefts: array<vec4f, LANES>;
var<workgroup> rights: array<vec4f, LANES>;

fn readAhead(corner: vec2i, start: i32, lane: i32) {
  // Neighbouring lanes read neighbouring values, whichever way the matrix lies.
  let along = vec2i(lane % DEPTH, lane / DEPTH);
  let across = select(vec2i(lane / QUADS, lane % QUADS), along, given.innerStride == 1);
  let steps = vec4i(0, 1, 2, 3);
  let rows = min(corner.x + 4 * along.y + steps, vec4i(given.rows - 1));
  let columns = min(corner.y + 4 * across.y + steps, vec4i(given.columns - 1));
  let l = rows * given.inner + min(start + along.x, given.inner - 1);
  let r = columns * given.columnStride + min(start + across.x, given.inner - 1) * given.innerStride;
  lefts[along.x * QUADS + along.y] = vec4f(left[l.x], left[l.y], left[l.z], left[l.w]);
  rights[across.x * QUADS + across.y] = vec4f(right[r.x], right[r.y], right[r.z], right[r.w]);
}

fn run(group: i32, lane: i32) {
  let stretch = group % given.stretches;
  let tile = group / given.stretches;
  let tilesDown = (given.rows + TILE - 1) / TILE;
  let corner = TILE * vec2i(tile % tilesDown, tile / tilesDown);
  let own = vec2i(lane / QUADS, lane % QUADS);
  let end = min((stretch + 1) * ${STRETCH}, given.inner);
  var totals = mat4x4f();
  for (var start = stretch * ${STRETCH}; start < end; start += DEPTH) {
    readAhead(corner, start, lane);
    workgroupBarrier();
    for (var at = 0; at < min(DEPTH, end - start); at++) {
      let l = lefts[at * QUADS + own.x];
      let r = rights[at * QUADS + own.y];
      totals += mat4x4f(l.x * r, l.y * r, l.z * r, l.w * r);
    }
    workgroupBarrier();
  }
  for (var at = 0; at < 16; at++) {
    let cell = corner + 4 * own + vec2i(at / 4, at % 4);
    if (cell.x < given.rows && cell.y < given.columns) {
      sums[(cell.x * given.columns + cell.y) * given.stretches + stretch] = totals[at / 4][at % 4];
    }
  }
}`;

function describe(left: tf.Tensor2D, right: tf.Tensor2D, isTransposed: boolean): Product {
  const [rows, inner] = left.shape;
  const columns = right.shape[isTransposed ? 0 : 1];
  const [columnStride, innerStride] = isTransposed ? [inner, 1] : [1, columns];
  const stretches = Math.ceil(inner / STRETCH);
  return {
    inputs: { left, right },
    integers: { rows, columns, inner, stretches, columnStride, innerStride },
  };
}

const shapeOfSums = ({ integers: { rows, columns, stretches } }: Product): number[] => [
  rows,
  columns * stretches,
];

function byLoops(product: Product, draw: Drawer): tf.Tensor2D {
  const shape = shapeOfSums(product);
  return draw<[tf.Tensor2D]>({ ...product, source: LOOP, outputs: ['sums'], shape })[0];
}

function byTiles(product: Product): tf.Tensor2D {
  const { rows, columns, stretches } = product.integers;
  return dispatch<[tf.Tensor2D]>({
    ...product,
    source: TILED,
    outputs: { sums: shapeOfSums(product) },
    groups: Math.ceil(rows / TILE) * Math.ceil(columns / TILE) * stretches,
    lanes: (TILE / 4) ** 2,
  })[0];
}

function addStretches(sums: tf.Tensor2D, { integers }: Product, draw: Drawer): [tf.Tensor2D] {
  const { rows, columns, stretches } = integers;
  if (stretches === 1) return [sums];
  const totals = reduceRows(sums, [rows * columns, stretches], { draw });
  return [tf.reshape(totals, [rows, columns])];
}

/** left · right, or left · rightᵀ. */
export function multiplyInWgsl(
  left: tf.Tensor2D,
  right: tf.Tensor2D,
  isTransposed: boolean,
): [tf.Tensor2D] {
  const product = describe(left, right, isTransposed);
  const { rows, columns, inner } = product.integers;
  const isTiled =
    Math.min(rows, columns) >= SHORTEST_TILED_SIDE && rows * columns * inner >= FEWEST_TILED_TERMS;
  const sums = isTiled ? byTiles(product) : byLoops(product, drawInWgsl);
  return addStretches(sums, product, drawInWgsl);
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
  return addStretches(byLoops(product, drawOnWebGl), product, drawOnWebGl);
}
