/** A graph with a flow on it. `GraphProx` writes these fields, in this order. */
export class Network {
  /** The capacities are this times the weights. */
  scale: f64;
  /** An excess up to this size counts as rounding error. */
  tolerance: f64;
  /** A bound on the magnitude of any result. */
  largest: f64;
  size: i32;
  /** Node i's arcs run from starts[i] to starts[i + 1]. Each edge is two arcs, twins of each other. */
  starts: usize;
  heads: usize;
  twins: usize;
  weights: usize;
  masses: usize;
  /** The flow on each arc. Its twin carries the negative. */
  flows: usize;
  /** For each node: its mass times its input, less all that flows out of it. */
  excess: usize;
  /** For each node: the result, which starts as that of the last call. */
  results: usize;
  /** The nodes, ordered so that every set being split is a contiguous range. */
  order: usize;
  /** Where the range that starts at each place of `order` ends. */
  ends: usize;
  queue: usize;
  /** The nodes whose results are new, and so may disagree with a neighbour's. */
  fresh: usize;
  /** For each node: its distance in a search, or one of the marks below. */
  labels: usize;
}

export const OUTSIDE: i32 = -1;
export const UNSEEN: i32 = -2;
