// A minimum cut by waves. A wave searches outwards from the nodes that lack flow, then sweeps all
// surplus down the distances towards them; the next does the mirror image. Turning round each time
// lets one large surplus meet any number of small deficits at once, which plain push-relabel cannot.
import { getInt, get, setInt, set } from '../../linear-algebra/dense/vectors.as';
import { Network, OUTSIDE, UNSEEN } from './network.as';

/** After this many, waves keep one direction, which is slower but certain to end. */
const ALTERNATING_WAVES = 200;

export function labelRange(network: Network, start: i32, end: i32, label: i32): void {
  for (let at = start; at < end; at++) {
    setInt(network.labels, getInt(network.order, at), label);
  }
}

/** Queues, by distance, the nodes that can send flow to a deficit; `sign` −1 mirrors everything. */
function search(network: Network, start: i32, end: i32, level: f64, sign: f64): i32 {
  const labels = network.labels;
  const queue = network.queue;
  const heads = network.heads;
  const flows = network.flows;
  const weights = network.weights;
  const scale = network.scale;
  const starts = network.starts;
  const order = network.order;
  const excess = network.excess;
  const masses = network.masses;
  const least = -network.tolerance;
  let count = 0;
  for (let at = start; at < end; at++) {
    const node = getInt(order, at);
    const lacks = sign * (get(excess, node) - level * get(masses, node)) < least;
    setInt(labels, node, lacks ? 0 : UNSEEN);
    setInt(queue, count, node);
    count += <i32>lacks;
  }
  for (let next = 0; next < count && count < end - start; next++) {
    const node = getInt(queue, next);
    const distance = getInt(labels, node) + 1;
    const last = getInt(starts, node + 1);
    for (let arc = getInt(starts, node); arc < last; arc++) {
      const head = getInt(heads, arc);
      if (getInt(labels, head) != UNSEEN) continue;
      if (scale * get(weights, arc) + sign * get(flows, arc) <= 0) continue;
      setInt(labels, head, distance);
      setInt(queue, count++, head);
    }
  }
  return count;
}

/** Moves each queued node's surplus one step nearer, farthest first. Says whether any was found. */
function sweep(network: Network, count: i32, level: f64, sign: f64): bool {
  const labels = network.labels;
  const excess = network.excess;
  const flows = network.flows;
  let moved = false;
  for (let at = count - 1; at >= 0; at--) {
    const node = getInt(network.queue, at);
    const nearer = getInt(labels, node) - 1;
    if (nearer < 0) break;
    const held = level * get(network.masses, node);
    let surplus = sign * (get(excess, node) - held);
    if (surplus <= 0) continue;
    if (surplus > network.tolerance) moved = true;
    const last = getInt(network.starts, node + 1);
    for (let arc = getInt(network.starts, node); arc < last && surplus > 0; arc++) {
      const head = getInt(network.heads, arc);
      if (getInt(labels, head) != nearer) continue;
      const capacity = network.scale * get(network.weights, arc);
      const before = sign * get(flows, arc);
      const room = capacity - before;
      if (room <= 0) continue;
      const amount = surplus < room ? surplus : room;
      const flow = sign * (surplus < room ? before + surplus : capacity);
      set(flows, arc, flow);
      set(flows, getInt(network.twins, arc), -flow);
      set(excess, head, get(excess, head) + sign * amount);
      surplus -= amount;
    }
    set(excess, node, held + sign * surplus);
  }
  return moved;
}

/**
 * Moves the nodes that a search missed to the range's start (`sign` 1) or end, and excludes them
 * from later waves.
 */
function retireUnseen(network: Network, start: i32, end: i32, sign: f64): void {
  const order = network.order;
  const step = <i32>sign;
  let free = step > 0 ? start : end - 1;
  for (let at = free; at >= start && at < end; at += step) {
    const node = getInt(order, at);
    if (getInt(network.labels, node) != UNSEEN) continue;
    setInt(network.labels, node, OUTSIDE);
    setInt(order, at, getInt(order, free));
    setInt(order, free, node);
    free += step;
  }
}

/**
 * Reorders a range into nodes whose solution is at least `level`, then those where it is at most
 * `level`, and returns the place between them. Edges across are left saturated.
 */
export function cut(network: Network, start: i32, end: i32, level: f64): i32 {
  let sign: f64 = 1;
  for (let wave = 0; start < end; wave++) {
    const reached = search(network, start, end, level, sign);
    const moved = sweep(network, reached, level, sign);
    if (reached < end - start) retireUnseen(network, start, end, sign);
    if (sign > 0) start = end - reached;
    else end = start + reached;
    if (wave < ALTERNATING_WAVES || !moved) sign = -sign;
  }
  return start;
}
