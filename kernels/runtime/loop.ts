// An iteration that a device repeats without the host's help.
import * as tf from '@tensorflow/tfjs-core';
import { activeDevice, runsWgsl } from './wgsl/device.js';
import { dispatch, outputTensor } from './wgsl/dispatch.js';
import type { Recording } from './wgsl/types.js';

const LANES = 128;
/** A shader on WebGPU takes eight tensors at most. */
const COPIES_PER_DISPATCH = 4;

const blankLike = ({ shape, dtype }: tf.Tensor): tf.Tensor =>
  outputTensor(shape, dtype as tf.NumericDataType);

function copyInto(targets: tf.Tensor[], sources: tf.Tensor[]): tf.Tensor[] {
  for (let first = 0; first < targets.length; first += COPIES_PER_DISPATCH) {
    const some = targets.slice(first, first + COPIES_PER_DISPATCH);
    const named = <Value>(name: string, values: Value[]): Record<string, Value> =>
      Object.fromEntries(values.map((value, at) => [`${name}${at}`, value]));
    const sizes = some.map(({ size }) => size);
    const lines = some.map(
      (_, at) => `if (index < given.size${at}) { copy${at}[index] = original${at}[index]; }`,
    );
    dispatch({
      source: `fn run(group: i32, lane: i32) { let index = group * LANES + lane; ${lines.join(' ')} }`,
      inputs: named('original', sources.slice(first, first + some.length)),
      integers: named('size', sizes),
      outputs: named('copy', some),
      groups: Math.ceil(Math.max(...sizes) / LANES),
      lanes: LANES,
    });
  }
  return targets;
}

const copyOf = (tensors: tf.Tensor[]): tf.Tensor[] => copyInto(tensors.map(blankLike), tensors);

/** One step from the `slots` into the `slots`. */
interface Recorded {
  slots: tf.Tensor[];
  recording: Recording;
}

/**
 * Repeats `step`, which gives the next state in tensors of the same shapes. WebGPU and CUDA call it once,
 * and replay what it launched. So it must read nothing back and launch the same every time, and the other
 * tensors that it uses must outlive the loop. Dispose of the loop when done.
 */
export class Loop<State extends tf.Tensor[]> {
  private recorded?: Recorded;

  constructor(private readonly step: (state: State) => State) {}

  /** The state after `count` steps, in new tensors. */
  run(state: State, count: number): State {
    if (!runsWgsl()) return this.runEachStep(state, count);
    const { slots, recording } = (this.recorded ??= this.record(state));
    return tf.tidy(() => {
      copyInto(slots, state);
      recording.replay(count);
      return copyOf(slots) as State;
    });
  }

  dispose(): void {
    this.recorded?.recording.dispose();
    tf.dispose(this.recorded?.slots);
    this.recorded = undefined;
  }

  private runEachStep(state: State, count: number): State {
    return tf.tidy(() => {
      let current = state;
      for (let done = 0; done < count; done++) {
        const last = current;
        current = tf.tidy(() => this.step(last));
        tf.dispose(last.filter((tensor) => !state.includes(tensor) && !current.includes(tensor)));
      }
      const isShared = (tensor: tf.Tensor, at: number): boolean =>
        state.includes(tensor) || current.indexOf(tensor) < at;
      return current.map((tensor, at) =>
        isShared(tensor, at) ? tf.clone(tensor) : tensor,
      ) as State;
    });
  }

  private record(state: State): Recorded {
    const slots: tf.Tensor[] = [];
    const isSlot = ({ dataId }: tf.Tensor): boolean => slots.some((slot) => slot.dataId === dataId);
    // A dispatch cannot both read and write one tensor.
    const apart = (tensor: tf.Tensor): tf.Tensor => (isSlot(tensor) ? copyOf([tensor])[0] : tensor);
    try {
      for (const tensor of state) slots.push(tf.keep(blankLike(tensor)));
      const recording = activeDevice().record(() =>
        tf.tidy(() => void copyInto(slots, this.step(slots as State).map(apart))),
      );
      return { slots, recording };
    } catch (error) {
      tf.dispose(slots);
      throw error;
    }
  }
}
