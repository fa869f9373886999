// The cheapest way to cut a series into flat segments: Σ w(y − level)², plus what each cut costs.
import type { WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';

/** The last three arrays have one more element than y: they are indexed by the end of a segment. */
export interface PartitionPass {
  y: WasmFloat64;
  /** All above 0. */
  weights: WasmFloat64;
  /** At most the length of y. */
  minLength: number;
  /** The cost before the first point. */
  opening: number;
  /** A segment that starts at i > 0 follows a cost of entries[i] + price. They may be `costs`. */
  price: number;
  entries: WasmFloat64;
  /** Written from `minLength` on: the least cost up to there, and where its last segment starts. */
  costs: WasmFloat64;
  starts: WasmInt32;
}

const PIECE_LENGTH = 5;
const FIRST_CAPACITY = 256;
/** The pieces that one call handles: some milliseconds' worth. */
const BUDGET = 1_000_000;

/** Makes a function that runs a pass, and yields the points done whenever it pauses. */
export function partitioner(workspace: Workspace): (pass: PartitionPass) => Generator<number> {
  const state = workspace.float64(2);
  let capacity = FIRST_CAPACITY;
  let pieces = workspace.float64(2 * capacity * PIECE_LENGTH);
  return function* ({ y, weights, minLength, opening, price, entries, costs, starts }) {
    const problem = [y, weights, y.length, minLength, opening, price, entries] as const;
    state.fill(0);
    while (state[0] + minLength <= y.length) {
      if (2 * state[1] >= capacity) {
        const outgrown = pieces;
        capacity *= 4;
        pieces = workspace.float64(2 * capacity * PIECE_LENGTH);
        pieces.set(outgrown);
        workspace.release(outgrown);
      }
      call('advancePartition', ...problem, costs, starts, state, pieces, capacity, BUDGET);
      yield state[0];
    }
  };
}
