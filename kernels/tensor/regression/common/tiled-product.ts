// A matrix product in WGSL, for a batch of fits with X. A workgroup makes a tile of results, 128 wide and
// as tall as the batch allows, so that X is read once for many fits. It reads the next terms into
// registers while it multiplies the last from its own memory.

/** A row of lanes, each with four columns. They read neighbouring values of X, and the same of the batch. */
const QUADS = 32;
export const TILE_WIDTH = 4 * QUADS;
/**
 * Terms of each sum that are read at a time. The largest tile then needs 13 of WebGPU's 16 KiB of
 * workgroup memory.
 */
export const TILE_DEPTH = 16;

export interface Tiling {
  height: number;
  lanes: number;
  /** Defines `run`, which writes `sums` as [spans, rows, columns]. */
  source: string;
}

/** Written out, since a compiler keeps an array in registers only if every index is a constant. */
const repeat = (count: number, line: (at: number) => string): string =>
  Array.from({ length: count }, (_, at) => line(at)).join('\n');

const READS = `
// Past the end of a span the batch counts as 0, and past an edge the last row or column is read
// again.
fn readLeft(top: i32, start: i32, end: i32, slot: i32) -> vec4f {
  let term = start + slot % DEPTH;
  if (term >= end) { return vec4f(); }
  let rows = min(top + slot / DEPTH * 4 + vec4i(0, 1, 2, 3), vec4i(given.rows - 1));
  let at = rows * given.inner + term;
  return vec4f(left[at.x], left[at.y], left[at.z], left[at.w]);
}

// A slot's term and quad. Neighbouring slots are neighbours in the matrix, whichever way it lies.
fn placeOf(slot: i32) -> vec2i {
  if (given.innerStride == 1) { return vec2i(slot % DEPTH, slot / DEPTH); }
  return vec2i(slot / QUADS, slot % QUADS);
}

fn readRight(edge: i32, start: i32, end: i32, place: vec2i) -> vec4f {
  let columns = min(edge + place.y + QUADS * vec4i(0, 1, 2, 3), vec4i(given.columns - 1));
  let at = columns * given.columnStride + min(start + place.x, end - 1) * given.innerStride;
  return vec4f(right[at.x], right[at.y], right[at.z], right[at.w]);
}

fn write(span: i32, row: i32, column: i32, totals: vec4f) {
  if (row >= given.rows) { return; }
  let at = (span * given.rows + row) * given.columns + column;
  ${repeat(4, (at) => `if (column + ${at * QUADS} < given.columns) { sums[at + ${at * QUADS}] = totals.${'xyzw'[at]}; }`)}
}`;

/** A tile has `bands` rows of lanes, and each lane `blocks` squares of 4 × 4 results. */
function tiling(bands: number, blocks: number): Tiling {
  const [lanes, height] = [bands * QUADS, 4 * bands * blocks];
  const leftSlots = (TILE_DEPTH * height) / 4;
  const [leftReads, rightReads] = [Math.ceil(leftSlots / lanes), (TILE_DEPTH * QUADS) / lanes];
  const slot = (read: number): string => `(lane + ${read * lanes})`;
  const readAhead = (start: string): string => `
    if (lane < ${leftSlots}) {
      ${repeat(leftReads, (at) => `left${at} = readLeft(top, ${start}, end, ${slot(at)});`)}
    }
    ${repeat(rightReads, (at) => `right${at} = readRight(edge, ${start}, end, place${at});`)}`;
  const source = `
const QUADS = ${QUADS};
const DEPTH = ${TILE_DEPTH};
// Rows of an odd length spread a column's writes over the banks of the workgroup's memory.
const LEFT_ROW = ${height / 4 + 1};
const RIGHT_ROW = QUADS + 1;
var<workgroup> lefts: array<vec4f, ${TILE_DEPTH * (height / 4 + 1)}>;
var<workgroup> rights: array<vec4f, ${TILE_DEPTH * (QUADS + 1)}>;
${READS}

fn run(group: i32, lane: i32) {
  let tilesDown = (given.rows + ${height - 1}) / ${height};
  let top = group % tilesDown * ${height};
  let span = group / tilesDown % given.spans;
  let edge = group / tilesDown / given.spans * ${TILE_WIDTH};
  let end = min((span + 1) * given.spanLength, given.inner);
  let block = lane / QUADS * ${blocks};
  ${repeat(4 * blocks, (at) => `var totals${at} = vec4f();`)}
  ${repeat(leftReads, (at) => `var left${at} = vec4f();`)}
  ${repeat(rightReads, (at) => `var right${at} = vec4f(); let place${at} = placeOf(${slot(at)});`)}
  ${readAhead('span * given.spanLength')}
  for (var start = span * given.spanLength; start < end; start += DEPTH) {
    if (lane < ${leftSlots}) {
      ${repeat(leftReads, (at) => `lefts[${slot(at)} % DEPTH * LEFT_ROW + ${slot(at)} / DEPTH] = left${at};`)}
    }
    ${repeat(rightReads, (at) => `rights[place${at}.x * RIGHT_ROW + place${at}.y] = right${at};`)}
    workgroupBarrier();
    if (start + DEPTH < end) { ${readAhead('start + DEPTH')} }
    for (var term = 0; term < DEPTH; term++) {
      let across = rights[term * RIGHT_ROW + lane % QUADS];
      ${repeat(blocks, (at) => `let down${at} = lefts[term * LEFT_ROW + block + ${at}];`)}
      ${repeat(4 * blocks, (at) => `totals${at} += down${at >> 2}.${'xyzw'[at % 4]} * across;`)}
    }
    workgroupBarrier();
  }
  ${repeat(4 * blocks, (at) => `write(span, top + 4 * block + ${at}, edge + lane % QUADS, totals${at});`)}
}`;
  return { height, lanes, source };
}

const TILINGS = [tiling(2, 1), tiling(4, 1), tiling(4, 2), tiling(4, 4)];
/** Reading X costs a tile as much as this many rows: a data-centre card does about 20 float32 operations a byte. */
const ROWS_PER_READ = 16;

/** The one that does a batch of `rows` at the least cost. */
export function tilingFor(rows: number): Tiling {
  const cost = ({ height }: Tiling): number => Math.ceil(rows / height) * (height + ROWS_PER_READ);
  return TILINGS.reduce((best, other) => (cost(other) < cost(best) ? other : best));
}
