// An iteration that a device repeats without the host's help.
import * as tf from '@tensorflow/tfjs-core';
import { inTimeSlices, type Workload } from './pace.js';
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

type Part = tf.Tensor | tf.Tensor[] | undefined;
type Named<State> = { [Name in keyof State]: Part };

/**
 * Gives the parts of the state that change, in their old shapes. It may add parts. It is called inside
 * `tf.tidy`, and must read nothing back.
 */
export type Step<State> = (state: State) => Partial<State>;

const listOf = (part: Part): tf.Tensor[] => [part ?? []].flat();

export const tensorsOf = <State extends Named<State>>(state: State): tf.Tensor[] =>
  Object.values<Part>(state).flatMap(listOf);

/** Replaces the tensors of each part with as many others, and leaves out the parts that are undefined. */
function mapParts<State extends Named<State>>(
  state: State,
  replace: (tensors: tf.Tensor[], name: string) => tf.Tensor[],
): State {
  const given = Object.entries<Part>(state).filter(([, part]) => part);
  const entries = given.map(([name, part]) => {
    const tensors = replace(listOf(part), name);
    return [name, Array.isArray(part) ? tensors : tensors[0]];
  });
  return Object.fromEntries(entries) as State;
}

/** Replaces the tensors of all parts of a state in one call. */
export function mapTensors<State extends Named<State>>(
  state: State,
  replace: (tensors: tf.Tensor[]) => tf.Tensor[],
): State {
  const all = [...replace(tensorsOf(state))];
  return mapParts(state, ({ length }) => all.splice(0, length));
}

/**
 * The state of an iteration. WebGPU and CUDA call a repeated step once, and replay what it launched on a
 * state that stays in place. Dispose of the loop when done.
 */
export class Loop<State extends Named<State>> {
  private readonly parts: Record<string, Part> = {};
  private readonly recordings = new Map<Step<State>, Recording>();
  private readonly isInPlace = runsWgsl();

  /** It copies the tensors of `start`, and leaves them to the caller. */
  constructor(start: State) {
    this.once(() => mapTensors(start, (tensors) => this.apart(tensors)));
  }

  /** For operations to use until the next step. Only a `copy` may be read back, since tfjs caches what it reads. */
  get state(): State {
    return this.parts as State;
  }

  /** New tensors with the values of some of the state's. */
  copy<Tensors extends tf.Tensor[]>(...tensors: Tensors): Tensors {
    return tf.tidy(() => this.apart(tensors) as Tensors);
  }

  once(step: Step<State>): void {
    tf.tidy(() => this.store(step(this.state)));
  }

  /**
   * Takes the workload's `units` of steps. `between` runs often, and may throw. The step must launch the
   * same every time, and the other tensors that it uses must outlive the loop.
   */
  async repeat(step: Step<State>, workload: Workload, between: () => Promise<void>): Promise<void> {
    if (this.isInPlace) {
      return inTimeSlices(workload, (_, count) => this.recordingOf(step).replay(count), between);
    }
    // Each is a workload of its own, since a backend with no queue would take them all at once.
    for (let done = 0; done < workload.units; done++) {
      await inTimeSlices({ ...workload, units: 1 }, () => this.once(step), between);
    }
  }

  dispose(): void {
    for (const recording of this.recordings.values()) recording.dispose();
    this.recordings.clear();
    tf.dispose(tensorsOf(this.parts));
  }

  private apart(tensors: tf.Tensor[]): tf.Tensor[] {
    return this.isInPlace ? copyOf(tensors) : tensors.map((tensor) => tf.clone(tensor));
  }

  private recordingOf(step: Step<State>): Recording {
    const recording = this.recordings.get(step) ?? activeDevice().record(() => this.once(step));
    this.recordings.set(step, recording);
    return recording;
  }

  private store(changes: Partial<State>): void {
    const { parts } = this;
    const taken = new Set(tensorsOf(parts).map(({ dataId }) => dataId));
    const [targets, sources, replaced]: tf.Tensor[][] = [[], [], []];
    const added = mapParts(changes, (tensors, name) => {
      const old = listOf(parts[name]);
      const isOverwritten = this.isInPlace && old.length > 0;
      const fresh = tensors.map((tensor) => {
        // A dispatch cannot both read and write one tensor, and no two parts may share one.
        const own = taken.has(tensor.dataId) ? this.apart([tensor])[0] : tensor;
        if (!isOverwritten) taken.add(own.dataId);
        return own;
      });
      (isOverwritten ? targets : replaced).push(...old);
      if (!isOverwritten) return fresh.map((tensor) => tf.keep(tensor));
      sources.push(...fresh);
      return old;
    });
    copyInto(targets, sources);
    tf.dispose(replaced);
    Object.assign(parts, added);
  }
}
