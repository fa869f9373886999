// Observes the kernel calls of a real job, with their real inputs.
import * as tf from '@tensorflow/tfjs-core';
import { Loop } from '../../../kernels/runtime/loop.js';
import { activeDevice, runsWgsl } from '../../../kernels/runtime/wgsl/device.js';

/** How `defineKernel` begins the names that it registers. */
export const OURS = 'Fusefit';

/** Puts `wrap(original)` in the place of a method, and returns the function that puts it back. */
export function replace(owner, name, wrap) {
  const original = owner[name];
  if (!original) throw new Error(`The pack watches a method "${name}", which is gone.`);
  owner[name] = wrap(original);
  return () => (owner[name] = original);
}

/** Tensors by name, or in a list, each through `change`. */
export function mapTensors(tensors, change) {
  if (Array.isArray(tensors)) return tensors.map(change);
  const given = Object.entries(tensors).filter(([, tensor]) => tensor);
  return Object.fromEntries(given.map(([name, tensor]) => [name, change(tensor)]));
}

/** The same values, in tensors that last until they are disposed of. */
export const hold = (tensors) => mapTensors(tensors, (tensor) => tf.keep(tf.clone(tensor)));

/**
 * A device replays a recorded loop without calling its step. So the step is called once more, to be
 * observed.
 */
function seeIntoLoops(watch) {
  return [
    replace(
      Loop.prototype,
      'repeat',
      (repeat) =>
        function (step, workload, ...rest) {
          watch.seeStep(() => step(this.state), workload.units);
          return repeat.call(this, step, workload, ...rest);
        },
    ),
    replace(
      activeDevice(),
      'record',
      (record) =>
        function (work) {
          return watch.blindly(() => record.call(this, work));
        },
    ),
  ];
}

export class Watch {
  /**
   * True while calls are not observed: inside another kernel, whose time includes them, and during
   * a recording, when they have no values.
   */
  isBlind = false;
  /** How often the device runs the call that is being made, if that is the step of a loop. */
  replays = undefined;

  /** Gives `observe()`, or `unobserved()` where the call is not to be seen. */
  see(observe, unobserved) {
    return this.isBlind ? unobserved() : this.blindly(observe);
  }

  blindly(work) {
    const { isBlind } = this;
    this.isBlind = true;
    try {
      return work();
    } finally {
      this.isBlind = isBlind;
    }
  }

  /** Runs `job`, and then calls each of `restorers`. */
  async during(job, restorers) {
    const loopRestorers = runsWgsl() ? seeIntoLoops(this) : [];
    try {
      return await job();
    } finally {
      for (const restore of [...loopRestorers, ...restorers]) restore();
    }
  }

  seeStep(step, count) {
    this.replays = count;
    try {
      if (count > 0) tf.tidy(() => void step());
    } finally {
      this.replays = undefined;
    }
  }
}
