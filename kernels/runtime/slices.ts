// One kernel on a large plane can take longer than a time slice (see pace.ts). So once the time
// slice is full, its launches are held back, and then run a few rows or workgroups at a time. Those
// are independent, so the cuts change no result.
import * as tf from '@tensorflow/tfjs-core';
import { hasQueue, inTimeSlices, fitsTimeSlice, type Workload } from './pace.js';

type Tensors = Record<string, tf.Tensor | undefined>;

/** A draw or a dispatch, of which any consecutive units can run alone. */
export interface Sliceable extends Workload {
  inputs: Tensors;
  outputs: Tensors;
  run(inputs: Tensors, outputs: Tensors, first: number, count: number): void;
}

/** Set only while the synchronous part of `paced` runs. */
let heldBack: Sliceable[] | undefined;

/**
 * The kernel disposes of its temporaries before a held launch runs, so the launch needs its own
 * references.
 */
function retain(tensors: Tensors): Tensors {
  return Object.fromEntries(
    Object.entries(tensors).map(([name, tensor]) => [name, tensor && tf.keep(tf.clone(tensor))]),
  );
}

const release = ({ inputs, outputs }: Sliceable): void => tf.dispose([inputs, outputs]);

/** Runs the launch now, unless it is inside `paced` and has to wait its turn. */
export function launchInSlices(launch: Sliceable): void {
  const { inputs, outputs, units } = launch;
  if (heldBack && (heldBack.length > 0 || !fitsTimeSlice(launch)))
    heldBack.push({ ...launch, inputs: retain(inputs), outputs: retain(outputs) });
  else launch.run(inputs, outputs, 0, units);
}

/**
 * Calls one kernel, and `between` after each time slice. Within the call, only a sliceable launch
 * may read another's output, since that one may not have run yet.
 */
export async function paced<Outputs extends tf.Tensor[]>(
  callKernel: () => Outputs,
  between: () => Promise<void>,
): Promise<Outputs> {
  if (!hasQueue()) return callKernel();
  const launches: Sliceable[] = (heldBack = []);
  let results: Outputs | undefined;
  try {
    try {
      results = callKernel();
    } finally {
      heldBack = undefined;
    }
    for (const launch of launches) {
      const { inputs, outputs } = launch;
      await inTimeSlices(launch, (...slice) => launch.run(inputs, outputs, ...slice), between);
      release(launch);
    }
    return results;
  } catch (error) {
    launches.forEach(release);
    tf.dispose(results);
    throw error;
  }
}
