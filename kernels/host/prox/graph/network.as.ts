import { get, set } from '../../linear-algebra/dense/vectors.as';

/** A graph with a flow on it. `GraphProx` writes these fields, in this order. */
export class Network {
  /** The capacities are this times the weights. */
  scale: f64;
  /** An excess this small is rounding. */
  tolerance: f64;
  size: i32;
  /** Node i's arcs run from starts[i] to starts[i + 1]. Each edge is two arcs, twins of each other. */
  starts: usize;
  heads: usize;
  twins: usize;
  weights: usize;
  /** For each arc; a twin carries the opposite. */
  flows: usize;
  /** For each node: its input, less all that flows out of it. */
  excess: usize;
  /** For each node: its input, less what flows out through edges known to be cut. */
  supply: usize;
  /** The nodes, arranged so that every set under study is a range. */
  order: usize;
  /** Where the range that starts at each place of `order` ends. */
  ends: usize;
  queue: usize;
  /** For each node: its distance in a search, or one of the marks below. */
  labels: usize;
}

export const OUTSIDE: i32 = -1;
export const UNSEEN: i32 = -2;

export function add(values: usize, index: i32, amount: f64): void {
  set(values, index, get(values, index) + amount);
}
