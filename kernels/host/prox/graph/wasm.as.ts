// Exact total variation on a graph: minimises ½ Σ mᵢ(xᵢ − uᵢ)² + Σ wᵢⱼ|xᵢ − xⱼ|.
//
// The dual is a flow with capacities w, and mx is what remains at each node. The nodes where x is
// above any level are one side of a minimum cut. So a connected set is cut at its mean: if nothing
// separates, it is one cluster; otherwise each side is a smaller problem of the same kind.
//
// A call starts from the last one's clusters, and solves each with the flows between them held. Neighbours
// that then lie in the wrong order are joined and solved again, until none do.
import { clear, copy, getInt, get, setInt, set } from '../../linear-algebra/dense/vectors.as';
import { cut, labelRange } from './cut.as';
import { Network, OUTSIDE, UNSEEN } from './network.as';

/** A share of the largest input that counts as none. It leaves room for a rounding in each push. */
const ROUNDING: f64 = 16 * f64.EPSILON;
/** Once joining has solved every node this many times, the whole graph is solved at once, which is certain to end. */
const MOST_PASSES = 6;

/**
 * Scales the last call's flow to the new capacities. Returns false if a flow of 0 is the better
 * start.
 */
function resumeFlow(network: Network, input: usize, scale: f64): bool {
  const flows = network.flows;
  const ratio = network.scale > 0 ? scale / network.scale : 0;
  let largest: f64 = 0;
  let largestSupply: f64 = 0;
  let gain: f64 = 0;
  for (let node = 0; node < network.size; node++) {
    const mass = get(network.masses, node);
    const supply = mass * get(input, node);
    let excess = supply;
    const last = getInt(network.starts, node + 1);
    for (let arc = getInt(network.starts, node); arc < last; arc++) {
      let flow = get(flows, arc);
      if (ratio != 1) {
        const weight = get(network.weights, arc);
        const saturated = ratio > 0 && abs(flow) >= network.scale * weight;
        flow = saturated ? copysign(scale * weight, flow) : flow * ratio;
        set(flows, arc, flow);
      }
      excess -= flow;
    }
    set(network.excess, node, excess);
    setInt(network.labels, node, OUTSIDE);
    largest = max(largest, abs(get(input, node)));
    largestSupply = max(largestSupply, abs(supply));
    gain += (supply * supply - excess * excess) / mass;
  }
  network.scale = scale;
  network.largest = largest;
  network.tolerance = ROUNDING * largestSupply;
  if (gain >= 0) return ratio > 0;
  clear(flows, getInt(network.starts, network.size));
  for (let node = 0; node < network.size; node++)
    set(network.excess, node, get(network.masses, node) * get(input, node));
  return false;
}

/** Makes a range of each connected part of a range. */
function separateParts(network: Network, start: i32, end: i32): void {
  if (end - start == 1) {
    setInt(network.ends, start, end);
    return;
  }
  const labels = network.labels;
  const queue = network.queue;
  labelRange(network, start, end, UNSEEN);
  let count = start;
  for (let at = start; count < end; at++) {
    const seed = getInt(network.order, at);
    if (getInt(labels, seed) != UNSEEN) continue;
    const first = count;
    setInt(labels, seed, OUTSIDE);
    setInt(queue, count++, seed);
    for (let next = first; next < count && count < end; next++) {
      const node = getInt(queue, next);
      const last = getInt(network.starts, node + 1);
      for (let arc = getInt(network.starts, node); arc < last; arc++) {
        const head = getInt(network.heads, arc);
        if (getInt(labels, head) != UNSEEN) continue;
        setInt(labels, head, OUTSIDE);
        setInt(queue, count++, head);
      }
    }
    setInt(network.ends, first, count);
  }
  const offset = (<usize>start) << 2;
  memory.copy(network.order + offset, queue + offset, (<usize>(end - start)) << 2);
}

function meanExcess(network: Network, start: i32, end: i32): f64 {
  // Summing departures from one member keeps a common offset out of the rounding.
  const first = getInt(network.order, start);
  const origin = get(network.excess, first) / get(network.masses, first);
  let sum: f64 = 0;
  let total: f64 = 0;
  for (let at = start; at < end; at++) {
    const node = getInt(network.order, at);
    sum += get(network.excess, node) - origin * get(network.masses, node);
    total += get(network.masses, node);
  }
  return origin + sum / total;
}

/** Cuts a range at a level, and makes ranges of the two sides if they differ by more than rounding. */
function divide(network: Network, start: i32, end: i32, level: f64): bool {
  if (end - start == 1 || abs(level) > network.largest) return false;
  const split = cut(network, start, end, level);
  if (split == start || split == end) return false;
  const step = meanExcess(network, start, split) - meanExcess(network, split, end);
  if (!(step > ROUNDING * network.largest)) return false;
  separateParts(network, start, split);
  separateParts(network, split, end);
  return true;
}

function setResults(network: Network, start: i32, end: i32, result: f64): void {
  for (let at = start; at < end; at++) set(network.results, getInt(network.order, at), result);
}

/**
 * Makes ranges of the nodes above `high` and below `low`. Those between become 0, and their range is
 * marked as solved by a negative end, since cutting it again would cost as much as this did.
 */
function divideAtBand(network: Network, start: i32, end: i32, low: f64, high: f64): bool {
  if (end - start == 1) return false;
  const highEnd = high > network.largest ? start : cut(network, start, end, high);
  const lowStart = low < -network.largest ? end : cut(network, highEnd, end, low);
  // The mean is in the band, so only rounding can put every node on one side of it.
  if (highEnd == end || lowStart == start) return false;
  separateParts(network, start, highEnd);
  separateParts(network, lowStart, end);
  setResults(network, highEnd, lowStart, 0);
  if (highEnd < lowStart) setInt(network.ends, highEnd, -lowStart);
  return true;
}

/** Solves the ranges that make up the first `stop` places. */
function resolve(network: Network, stop: i32, low: f64, high: f64): void {
  for (let start = 0; start < stop;) {
    const end = getInt(network.ends, start);
    if (end > 0) {
      const mean = meanExcess(network, start, end);
      const isBetween = mean > low && mean < high;
      const isDivided = isBetween
        ? divideAtBand(network, start, end, low, high)
        : divide(network, start, end, mean);
      if (isDivided) continue;
      setResults(network, start, end, isBetween ? 0 : mean);
    }
    start = abs(end);
  }
}

/** Whether an arc's flow, which is at its capacity unless the results are equal, runs down a step between them. */
function runsDown(step: f64, flow: f64, rounding: f64): bool {
  return flow > 0 ? step > rounding : flow < 0 ? step < -rounding : step != 0;
}

function hasWrongNeighbour(network: Network, node: i32): bool {
  const result = get(network.results, node);
  const last = getInt(network.starts, node + 1);
  for (let arc = getInt(network.starts, node); arc < last; arc++) {
    const step = result - get(network.results, getInt(network.heads, arc));
    if (step != 0 && !runsDown(step, get(network.flows, arc), ROUNDING * network.largest))
      return true;
  }
  return false;
}

/**
 * Makes a range of each set of clusters that lie in the wrong order, one of which has a node among the first `count`
 * of `order`. With `takesAll`, every other cluster gets one too. Returns the number of their nodes.
 */
function gather(network: Network, count: i32, takesAll: bool): i32 {
  const order = network.order;
  const labels = network.labels;
  const results = network.results;
  const rounding = ROUNDING * network.largest;
  memory.copy(network.fresh, order, (<usize>count) << 2);
  let end = 0;
  for (let at = 0; at < count; at++) {
    const seed = takesAll ? at : getInt(network.fresh, at);
    if (getInt(labels, seed) == UNSEEN || !(takesAll || hasWrongNeighbour(network, seed))) continue;
    const start = end;
    setInt(labels, seed, UNSEEN);
    setInt(order, end++, seed);
    for (let next = start; next < end; next++) {
      const node = getInt(order, next);
      const last = getInt(network.starts, node + 1);
      for (let arc = getInt(network.starts, node); arc < last; arc++) {
        const head = getInt(network.heads, arc);
        if (getInt(labels, head) == UNSEEN) continue;
        const step = get(results, node) - get(results, head);
        if (step != 0 && runsDown(step, get(network.flows, arc), rounding)) continue;
        setInt(labels, head, UNSEEN);
        setInt(order, end++, head);
      }
    }
    setInt(network.ends, start, end);
  }
  labelRange(network, 0, end, OUTSIDE);
  return end;
}

/** The zeros are then one large cluster, which every round of joining would solve again. */
function isMostlyZero(network: Network): bool {
  let zeros = 0;
  for (let node = 0; node < network.size; node++) zeros += <i32>(get(network.results, node) == 0);
  return 2 * zeros > network.size;
}

/**
 * Writes x over `values`, with capacities of `lambda` times the weights. Values between `low` and
 * `high`, which enclose 0, are not worked out and become 0.
 */
export function graphProx(header: usize, values: usize, lambda: f64, low: f64, high: f64): void {
  const network = changetype<Network>(header);
  const size = network.size;
  const resumes = resumeFlow(network, values, lambda) && !isMostlyZero(network);
  let passes: f64 = resumes ? 0 : MOST_PASSES;
  for (let count = size, isFirst = true; count > 0; isFirst = false) {
    const isWhole = passes >= MOST_PASSES;
    if (isWhole) clear(network.results, size);
    count = gather(network, isWhole ? size : count, isWhole || isFirst);
    resolve(network, count, low, high);
    if (isWhole) break;
    passes += <f64>count / size;
  }
  copy(values, network.results, size);
}
