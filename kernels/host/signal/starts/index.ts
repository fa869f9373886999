// The cheapest way to cut counts, or several samples at once, into flat segments.
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { type Partitioner, passArguments } from '../partition/index.js';

const LOSSES = ['squared', 'poisson', 'logistic'] as const;

export interface StartsProblem {
  loss: (typeof LOSSES)[number];
  /**
   * The number of samples. In a pass's y and weights, each starts `stride` values after the last.
   * With several, a weight may be 0.
   */
  samples: number;
  stride: number;
  /**
   * With several samples, all starts up to this age are kept, and older ones are thinned in
   * proportion to their age.
   */
  density: number;
}

/** The values in a record before its sums. */
const HEADER = 6;
/** The records that the kernel keeps before the starts. */
const SCRATCH = 5;
const FIRST_CAPACITY = 64;
/** The sums that one call handles, which take a few milliseconds. */
const BUDGET = 2_000_000;

/** As `partitioner`. A single sample must be of counts. */
export function startsPartitioner(workspace: Workspace, problem: StartsProblem): Partitioner {
  const { loss, samples, stride } = problem;
  const density = samples > 1 ? problem.density : Infinity;
  const shape = [LOSSES.indexOf(loss), samples, stride, density] as const;
  const recordLength = HEADER + 2 * (samples + (samples % 2));
  const state = workspace.float64(3);
  let capacity = FIRST_CAPACITY;
  let records = workspace.float64((capacity + SCRATCH) * recordLength);
  return {
    isExact: () => state[2] === 0,
    *run(pass) {
      state.fill(0, 0, 2);
      while (state[0] + pass.minLength <= pass.y.length) {
        if (state[1] >= capacity) {
          const outgrown = records;
          capacity *= 4;
          records = workspace.float64((capacity + SCRATCH) * recordLength);
          records.set(outgrown);
          workspace.release(outgrown);
        }
        call('advanceStarts', ...passArguments(pass), state, records, capacity, BUDGET, ...shape);
        yield state[0];
      }
    },
  };
}
