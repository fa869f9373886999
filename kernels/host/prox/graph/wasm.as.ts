// Exact total variation on a graph: minimises ½‖x − u‖² + Σ wᵢⱼ|xᵢ − xⱼ|.
//
// The dual is a flow with capacities w, and x is what remains at each node. The nodes where x is
// above any level are one side of a minimum cut. So a connected set is cut at its mean: if nothing
// separates, it is one cluster; otherwise each side is a smaller problem of the same kind.
import { getInt, get, setInt, set } from '../../linear-algebra/dense/vectors.as';
import { cut, labelRange } from './cut.as';
import { add, Network, OUTSIDE, UNSEEN } from './network.as';

/**
 * An excess below this share of the largest input counts as none. A judgement: it gathers a
 * rounding for each push.
 */
const ROUNDING: f64 = 16 * f64.EPSILON;

/** Starts from the last call's flow, stretched to the new capacities, unless none at all is better. */
function resumeFlow(network: Network, input: usize, scale: f64): void {
  const flows = network.flows;
  const stretch = network.scale > 0 ? scale / network.scale : 0;
  let largest: f64 = 0;
  let gain: f64 = 0;
  for (let node = 0; node < network.size; node++) {
    const supply = get(input, node);
    let excess = supply;
    const last = getInt(network.starts, node + 1);
    for (let arc = getInt(network.starts, node); arc < last; arc++) {
      let flow = get(flows, arc);
      if (stretch != 1) {
        const weight = get(network.weights, arc);
        const saturated = stretch > 0 && abs(flow) >= network.scale * weight;
        flow = saturated ? copysign(scale * weight, flow) : flow * stretch;
        set(flows, arc, flow);
      }
      excess -= flow;
    }
    set(network.supply, node, supply);
    set(network.excess, node, excess);
    setInt(network.order, node, node);
    setInt(network.labels, node, OUTSIDE);
    largest = max(largest, abs(supply));
    gain += supply * supply - excess * excess;
  }
  network.scale = scale;
  network.tolerance = ROUNDING * largest;
  if (gain >= 0) return;
  memory.fill(flows, 0, (<usize>getInt(network.starts, network.size)) << 3);
  memory.copy(network.excess, input, (<usize>network.size) << 3);
}

/** Books the flow across a cut, which is final, to the supplies of both sides. */
function detach(network: Network, start: i32, split: i32, end: i32): void {
  const upperIsSmaller = split - start < end - split;
  const from = upperIsSmaller ? start : split;
  const to = upperIsSmaller ? split : end;
  if (from == to) return;
  labelRange(network, upperIsSmaller ? split : start, upperIsSmaller ? end : split, UNSEEN);
  for (let at = from; at < to; at++) {
    const node = getInt(network.order, at);
    const last = getInt(network.starts, node + 1);
    for (let arc = getInt(network.starts, node); arc < last; arc++) {
      const head = getInt(network.heads, arc);
      if (getInt(network.labels, head) != UNSEEN) continue;
      add(network.supply, node, -get(network.flows, arc));
      add(network.supply, head, get(network.flows, arc));
    }
  }
  labelRange(network, start, end, OUTSIDE);
}

/** Makes a range of each connected part of a range. */
function separateParts(network: Network, start: i32, end: i32): void {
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

function meanSupply(network: Network, start: i32, end: i32): f64 {
  // Summing departures from one member keeps a common offset out of the rounding.
  const origin = get(network.supply, getInt(network.order, start));
  let sum: f64 = 0;
  for (let at = start + 1; at < end; at++) {
    sum += get(network.supply, getInt(network.order, at)) - origin;
  }
  return origin + sum / (end - start);
}

/** Solves a range that has been detached from the rest. */
function resolve(network: Network, start: i32, stop: i32, output: usize): void {
  separateParts(network, start, stop);
  while (start < stop) {
    const end = getInt(network.ends, start);
    const mean = meanSupply(network, start, end);
    const split = end - start > 1 ? cut(network, start, end, mean) : end;
    if (split > start && split < end) {
      detach(network, start, split, end);
      // Sides that differ only by rounding are one cluster, at the lambda where they just fuse.
      if (meanSupply(network, start, split) - meanSupply(network, split, end) > network.tolerance) {
        separateParts(network, start, split);
        separateParts(network, split, end);
        continue;
      }
    }
    for (; start < end; start++) set(output, getInt(network.order, start), mean);
  }
}

/** Cuts and detaches the nodes from `start` on. No solution exceeds the inputs, so nor need a level. */
function separateAt(network: Network, start: i32, level: f64): i32 {
  if (abs(level) > network.tolerance / ROUNDING) return level > 0 ? start : network.size;
  const split = cut(network, start, network.size, level);
  detach(network, start, split, network.size);
  return split;
}

/**
 * Writes x over `values`, with capacities of `lambda` times the weights. Values between `low` and
 * `high`, which enclose 0, are not worked out and become 0.
 */
export function graphProx(header: usize, values: usize, lambda: f64, low: f64, high: f64): void {
  const network = changetype<Network>(header);
  resumeFlow(network, values, lambda);
  const highEnd = low < high ? separateAt(network, 0, high) : 0;
  const lowStart = low < high ? separateAt(network, highEnd, low) : 0;
  resolve(network, 0, highEnd, values);
  for (let at = highEnd; at < lowStart; at++) set(values, getInt(network.order, at), 0);
  resolve(network, lowStart, network.size, values);
}
