// Dispatches over whole planes, which `paced` can run a few workgroups at a time.
import * as tf from '@tensorflow/tfjs-core';
import { cachePer } from '../../../runtime/shader.js';
import { launchInSlices } from '../../../runtime/slices.js';
import { activeDevice } from '../../../runtime/wgsl/device.js';
import { dispatch, type Dispatch, outputTensor } from '../../../runtime/wgsl/dispatch.js';

export interface PlaneDispatch extends Dispatch {
  /** About how many pixels a lane visits, counting each visit. Default 1. */
  visits?: number;
}

/** SwiftShader on two cores makes about this many visits in a tenth of a second. */
const FIRST_VISITS = 2 ** 20;
const ELEMENT_LANES = 128;

const FROM_FIRST_GROUP = `
fn run(group: i32, lane: i32) { runGroup(given.firstGroup + group, lane); }`;
const FROM_FIRST_ELEMENT = `
fn run(group: i32, lane: i32) {
  let index = (given.firstGroup + group) * LANES + lane;
  if (index < given.elements) { element(index); }
}`;

const cachedSource = cachePer<object, string>();

function dispatchFrom<Outputs extends tf.Tensor[]>(entry: string, job: PlaneDispatch): Outputs {
  const { integers, reals, groups, lanes, visits = 1 } = job;
  const source = cachedSource(activeDevice(), job.source, () => job.source + entry);
  const tensors = Object.entries(job.outputs).map(
    ([name, output]) => [name, Array.isArray(output) ? outputTensor(output) : output] as const,
  );
  launchInSlices({
    kind: source,
    firstBudget: FIRST_VISITS,
    units: groups,
    cost: lanes * visits,
    inputs: job.inputs,
    outputs: Object.fromEntries(tensors),
    run: (inputs, outputs, firstGroup, count) =>
      dispatch({
        source,
        inputs,
        outputs: outputs as Dispatch['outputs'],
        integers: { ...integers, firstGroup },
        reals,
        groups: count,
        lanes,
      }),
  });
  return tensors.map(([, tensor]) => tensor) as Outputs;
}

/** As `dispatch`, for a source that defines `fn runGroup(group: i32, lane: i32)`. */
export function dispatchGroups<Outputs extends tf.Tensor[]>(job: PlaneDispatch): Outputs {
  return dispatchFrom(FROM_FIRST_GROUP, job);
}

/** Runs a source's `fn element(index: i32)` for each of `elements`: by default, those of its first output. */
export function dispatchElements<Outputs extends tf.Tensor[]>(
  job: Omit<PlaneDispatch, 'groups' | 'lanes'> & { elements?: number },
): Outputs {
  const [first] = Object.values(job.outputs);
  const { elements = Array.isArray(first) ? tf.util.sizeFromShape(first) : first.size } = job;
  return dispatchFrom(FROM_FIRST_ELEMENT, {
    ...job,
    integers: { ...job.integers, elements },
    groups: Math.ceil(elements / ELEMENT_LANES),
    lanes: ELEMENT_LANES,
  });
}
