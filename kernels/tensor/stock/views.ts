// One shader for all that works element by element: broadcasting, slicing, transposing and joining
// differ only in where an element of each tensor lies.
import * as tf from '@tensorflow/tfjs-core';
import { dispatch } from '../../runtime/wgsl/dispatch.js';

/** The element at (i, j, …) is at start + i · strides[0] + j · strides[1] + … */
export interface View {
  tensor: tf.Tensor;
  start: number;
  strides: number[];
}

const LANES = 128;

export function stridesOf(shape: number[]): number[] {
  return shape.map((_, axis) => tf.util.sizeFromShape(shape.slice(axis + 1)));
}

/** The part of a tensor that begins at `corner`. */
export function viewOf(tensor: tf.Tensor, corner: number[] = []): View {
  const strides = stridesOf(tensor.shape);
  const start = corner.reduce((sum, index, axis) => sum + index * strides[axis], 0);
  return { tensor, start, strides };
}

export function broadcastView(tensor: tf.Tensor, rank: number): View {
  const shape = [...new Array<number>(rank - tensor.rank).fill(1), ...tensor.shape];
  const strides = stridesOf(shape).map((stride, axis) => (shape[axis] === 1 ? 0 : stride));
  return { tensor, start: 0, strides };
}

/** Innermost first. Axes that every view walks as one are joined, which saves divisions and shaders. */
function joinAxes(shape: number[], views: View[]): { side: number; strides: number[] }[] {
  const axes: { side: number; strides: number[] }[] = [];
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    if (shape[axis] === 1) continue;
    const [inner, strides] = [axes.at(-1), views.map(({ strides }) => strides[axis])];
    if (inner?.strides.every((stride, view) => stride * inner.side === strides[view])) {
      inner.side *= shape[axis];
    } else axes.push({ side: shape[axis], strides });
  }
  return axes.length > 0 ? axes : [{ side: 1, strides: views.map(() => 0) }];
}

export interface Mapping {
  shape: number[];
  output: View;
  inputs: Record<string, View>;
  /** WGSL for an element, in the names of the inputs and the fields of `given`. */
  formula: string;
  integers?: Record<string, number>;
  reals?: Record<string, number>;
}

export function mapViews({ shape, output, inputs, formula, reals, ...given }: Mapping): void {
  const views = [output, ...Object.values(inputs)];
  const axes = joinAxes(shape, views);
  const size = tf.util.sizeFromShape(shape);
  const integers: Record<string, number> = { ...given.integers, size };
  const number = (name: string, value: number): string => (
    (integers[name] = value),
    `given.${name}`
  );
  const coordinates = axes.map(({ side }, axis) => {
    if (axis === axes.length - 1) return `let at${axis} = rest;`;
    const length = number(`side${axis}`, side);
    return `let at${axis} = rest % ${length}; rest /= ${length};`;
  });
  const [target, ...places] = views.map(({ start }, view) =>
    axes.reduce(
      (sum, { strides }, axis) =>
        `${sum} + at${axis} * ${number(`stride${view}x${axis}`, strides[view])}`,
      number(`start${view}`, start),
    ),
  );
  const names = Object.keys(inputs);
  dispatch({
    source: `
fn run(group: i32, lane: i32) {
  var rest = group * LANES + lane;
  if (rest >= given.size) { return; }
  ${coordinates.join('\n  ')}
  ${names.map((name, at) => `let ${name} = ${name}Array[${places[at]}];`).join('\n  ')}
  result[${target}] = ${formula};
}`,
    inputs: Object.fromEntries(names.map((name) => [`${name}Array`, inputs[name].tensor])),
    outputs: { result: output.tensor },
    integers,
    reals,
    groups: Math.ceil(size / LANES),
    lanes: LANES,
  });
}
