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
  /** The cost of starting a segment at the first point. */
  opening: number;
  /**
   * Starting a segment at i > 0 costs entries[i] + price. `entries` may be the same array as
   * `costs`.
   */
  price: number;
  entries: WasmFloat64;
  /** Written from `minLength` on: the least cost up to there, and where its last segment starts. */
  costs: WasmFloat64;
  starts: WasmInt32;
}

const PIECE_LENGTH = 5;
const FIRST_CAPACITY = 256;
/** The pieces that one call handles, which take a few milliseconds. */
const BUDGET = 1_000_000;

export interface Partitioner {
  /** Runs a pass, and yields the points done whenever it pauses. */
  run(pass: PartitionPass): Generator<number>;
  /** Whether every pass so far is sure to have found the least cost. */
  isExact(): boolean;
}

type Pointer = WasmFloat64;

/** A pass as the kernels take it. */
export function passArguments(
  pass: PartitionPass,
): [Pointer, Pointer, number, number, number, number, Pointer, Pointer, WasmInt32] {
  const { y, weights, minLength, opening, price, entries, costs, starts } = pass;
  return [y, weights, y.length, minLength, opening, price, entries, costs, starts];
}

export function partitioner(workspace: Workspace): Partitioner {
  const state = workspace.float64(2);
  let capacity = FIRST_CAPACITY;
  let pieces = workspace.float64(2 * capacity * PIECE_LENGTH);
  return {
    isExact: () => true,
    *run(pass) {
      state.fill(0);
      while (state[0] + pass.minLength <= pass.y.length) {
        if (2 * state[1] >= capacity) {
          const outgrown = pieces;
          capacity *= 4;
          pieces = workspace.float64(2 * capacity * PIECE_LENGTH);
          pieces.set(outgrown);
          workspace.release(outgrown);
        }
        call('advancePartition', ...passArguments(pass), state, pieces, capacity, BUDGET);
        yield state[0];
      }
    },
  };
}
