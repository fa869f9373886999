// Broken adaptive ridge on the graph of a plane's flat regions, one region at a time. A region of n pixels
// with the sum s, and borders of lengths c to its neighbours, moves to the ridge solution
//
//   x = (s + Σ k·neighbour) / (n + Σ k + n·sparsity/x²),   k = λc / (x − neighbour)².

// A region's record. Its borders are a linked list, and regions that have merged form a tree.
const VALUE: usize = 0;
const SUM: usize = 8;
const SIZE: usize = 16;
const PARENT: usize = 20;
const FIRST: usize = 24;
const LAST: usize = 28;
/**
 * Scratch while a neighbour is updated: that neighbour's border with this region, once one has been
 * seen.
 */
const MET: usize = 32;
/** 1 where it, or a neighbour, has moved since its last update. */
const IS_DUE: usize = 36;
const REGION: usize = 40;

// A border's record, on one side of it.
const NEIGHBOUR: usize = 0;
const LENGTH: usize = 4;
const NEXT: usize = 8;
const BORDER: usize = 12;

export function regionGraphBytes(regions: i32, edges: i32): f64 {
  return <f64>REGION * regions + 2 * <f64>BORDER * edges;
}

function isOpen(mask: usize, pixel: i32, other: i32): bool {
  return !mask || load<f32>(mask + 4 * pixel) * load<f32>(mask + 4 * other) !== 0;
}

function firstPixel(labels: usize, pixel: i32): i32 {
  for (let parent = load<i32>(labels + 4 * pixel); parent !== pixel;) {
    parent = load<i32>(labels + 4 * parent);
    store<i32>(labels + 4 * pixel, parent);
    pixel = parent;
    parent = load<i32>(labels + 4 * pixel);
  }
  return pixel;
}

/**
 * Labels the regions, which join neighbours that differ by less than `vanished`. `counts` receives
 * the number of regions, and the number of edges between them.
 */
export function numberRegions(
  values: usize,
  mask: usize,
  width: i32,
  pixels: i32,
  vanished: f32,
  labels: usize,
  counts: usize,
): void {
  let edges = 0;
  for (let pixel = 0, column = 0; pixel < pixels; pixel++) {
    store<i32>(labels + 4 * pixel, pixel);
    for (let side = 0; side < 2; side++) {
      const other = side ? pixel - width : column > 0 ? pixel - 1 : -1;
      if (other < 0 || !inline.always(isOpen(mask, pixel, other))) continue;
      if (abs(load<f32>(values + 4 * pixel) - load<f32>(values + 4 * other)) >= vanished) edges++;
      else {
        const one = inline.always(firstPixel(labels, pixel));
        const two = inline.always(firstPixel(labels, other));
        store<i32>(labels + 4 * max(one, two), min(one, two));
      }
    }
    if (++column === width) column = 0;
  }
  // A parent precedes its children, so it has its number by then.
  let regions = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    const parent = load<i32>(labels + 4 * pixel);
    store<i32>(labels + 4 * pixel, parent === pixel ? regions++ : load<i32>(labels + 4 * parent));
  }
  store<i32>(counts, regions);
  store<i32>(counts, edges, 4);
}

/**
 * Lengthens a border by one pixel, or starts a new one at `fresh`. Returns the next free border
 * record.
 */
function addBorder(region: usize, neighbour: usize, fresh: usize): usize {
  const first = load<usize>(region, FIRST);
  if (first && load<usize>(first, NEIGHBOUR) === neighbour) {
    store<i32>(first, load<i32>(first, LENGTH) + 1, LENGTH);
    return fresh;
  }
  store<usize>(fresh, neighbour, NEIGHBOUR);
  store<i32>(fresh, 1, LENGTH);
  store<usize>(fresh, first, NEXT);
  store<usize>(region, fresh, FIRST);
  if (!first) store<usize>(region, fresh, LAST);
  return fresh + BORDER;
}

export function buildRegionGraph(
  plane: usize,
  values: usize,
  mask: usize,
  width: i32,
  pixels: i32,
  labels: usize,
  graph: usize,
  regions: i32,
): void {
  let fresh = graph + REGION * regions;
  memory.fill(graph, 0, fresh - graph);
  for (let pixel = 0, column = 0; pixel < pixels; pixel++) {
    const region = graph + REGION * load<i32>(labels + 4 * pixel);
    store<f64>(region, load<f64>(region, VALUE) + load<f32>(values + 4 * pixel), VALUE);
    store<f64>(region, load<f64>(region, SUM) + load<f32>(plane + 4 * pixel), SUM);
    store<i32>(region, load<i32>(region, SIZE) + 1, SIZE);
    for (let side = 0; side < 2; side++) {
      const other = side ? pixel - width : column > 0 ? pixel - 1 : -1;
      if (other < 0 || !inline.always(isOpen(mask, pixel, other))) continue;
      const neighbour = graph + REGION * load<i32>(labels + 4 * other);
      if (neighbour !== region)
        fresh = addBorder(neighbour, region, addBorder(region, neighbour, fresh));
    }
    if (++column === width) column = 0;
  }
  for (let region = graph; region < graph + REGION * regions; region += REGION) {
    store<f64>(region, load<f64>(region, VALUE) / load<i32>(region, SIZE), VALUE);
    store<usize>(region, region, PARENT);
    store<i32>(region, 1, IS_DUE);
  }
}

function rootOf(region: usize): usize {
  while (load<usize>(region, PARENT) !== region) {
    const grandparent = load<usize>(load<usize>(region, PARENT), PARENT);
    store<usize>(region, grandparent, PARENT);
    region = grandparent;
  }
  return region;
}

/** Takes over another region's pixels and borders. `region` has a border, since the two touch. */
function absorb(region: usize, other: usize): void {
  const size = load<i32>(region, SIZE) + load<i32>(other, SIZE);
  const shift = (load<f64>(other, VALUE) - load<f64>(region, VALUE)) * load<i32>(other, SIZE);
  store<f64>(region, load<f64>(region, VALUE) + shift / size, VALUE);
  store<f64>(region, load<f64>(region, SUM) + load<f64>(other, SUM), SUM);
  store<i32>(region, size, SIZE);
  store<usize>(load<usize>(region, LAST), load<usize>(other, FIRST), NEXT);
  store<usize>(region, load<usize>(other, LAST), LAST);
  store<usize>(other, region, PARENT);
  store<i32>(other, 0, IS_DUE);
}

/**
 * Absorbs the neighbours whose difference has vanished, and leaves one border for each of the
 * others. Returns whether the region grew.
 */
function mergeNeighbours(region: usize, vanished: f64): bool {
  const size = load<i32>(region, SIZE);
  let link = region + FIRST;
  let last: usize = 0;
  for (let border = load<usize>(link); border; border = load<usize>(border, NEXT)) {
    const neighbour = inline.always(rootOf(load<usize>(border, NEIGHBOUR)));
    if (neighbour === region) continue;
    const met = load<usize>(neighbour, MET);
    if (met) store<i32>(met, load<i32>(met, LENGTH) + load<i32>(border, LENGTH), LENGTH);
    else if (abs(load<f64>(region, VALUE) - load<f64>(neighbour, VALUE)) < vanished)
      absorb(region, neighbour);
    else {
      store<usize>(border, neighbour, NEIGHBOUR);
      store<usize>(neighbour, border, MET);
      store<usize>(link, (last = border));
      link = border + NEXT;
    }
  }
  store<usize>(link, 0);
  store<usize>(region, last, LAST);
  return load<i32>(region, SIZE) !== size;
}

/** Updates each region that is due, and returns the squared distance by which the pixels moved. */
export function updateRegions(
  graph: usize,
  regions: i32,
  lambda: f64,
  sparsity: f64,
  vanished: f64,
  negligible: f64,
): f64 {
  let moved: f64 = 0;
  for (let region = graph; region < graph + REGION * regions; region += REGION) {
    if (!load<i32>(region, IS_DUE)) continue;
    const hasGrown = mergeNeighbours(region, vanished);
    const value = load<f64>(region, VALUE);
    const size = <f64>load<i32>(region, SIZE);
    let pull = load<f64>(region, SUM);
    let weight = size;
    for (let border = load<usize>(region, FIRST); border; border = load<usize>(border, NEXT)) {
      const neighbour = load<usize>(border, NEIGHBOUR);
      const jump = max(abs(value - load<f64>(neighbour, VALUE)), vanished);
      const stiffness = (lambda * load<i32>(border, LENGTH)) / (jump * jump);
      pull += stiffness * load<f64>(neighbour, VALUE);
      weight += stiffness;
      store<usize>(neighbour, 0, MET);
    }
    // At 0 the weight is infinite, and the value stays there.
    if (sparsity > 0) weight += (size * sparsity) / (value * value);
    const step = pull / weight - value;
    store<f64>(region, value + step, VALUE);
    moved += size * step * step;

    const hasChanged = hasGrown || abs(step) > negligible;
    store<i32>(region, i32(hasChanged), IS_DUE);
    if (!hasChanged) continue;
    for (let border = load<usize>(region, FIRST); border; border = load<usize>(border, NEXT))
      store<i32>(load<usize>(border, NEIGHBOUR), 1, IS_DUE);
  }
  return moved;
}

export function paintRegionGraph(graph: usize, labels: usize, pixels: i32, values: usize): void {
  for (let pixel = 0; pixel < pixels; pixel++) {
    const region = inline.always(rootOf(graph + REGION * load<i32>(labels + 4 * pixel)));
    store<f32>(values + 4 * pixel, <f32>load<f64>(region, VALUE));
  }
}
