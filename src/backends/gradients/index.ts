// The adjoint of a linear function of tensors is its gradient. That is the same at every input, so one
// call is recorded and then only run backwards, where `tf.grad` would call the function again each time.
import * as tf from '@tensorflow/tfjs-core';
import { withOwnGradients } from './own.js';

export type TensorMap = (input: tf.Tensor) => tf.Tensor;

type Tape = ReturnType<typeof tf.engine>['state']['activeTape'];

interface Recording {
  tape: Tape;
  /**
   * `input` and `output` are already disposed. They serve only to identify the ends of the
   * recording.
   */
  input: tf.Tensor;
  output: tf.Tensor;
}

function record(
  forward: TensorMap,
  shape: number[],
  onDispose: (cleanUp: () => void) => void,
): Recording {
  const { state } = tf.engine();
  const outer = { activeTape: state.activeTape, gradientDepth: state.gradientDepth };
  const recording = { tape: [] as Tape } as Recording;
  onDispose(() => tf.dispose(recording.tape.map(({ saved }) => saved ?? [])));
  tf.tidy(() => {
    recording.input = tf.zeros(shape);
    Object.assign(state, { activeTape: recording.tape, gradientDepth: 1 });
    try {
      recording.output = withOwnGradients(() => forward(recording.input));
    } finally {
      Object.assign(state, outer);
    }
  });
  return recording;
}

/**
 * The adjoint of a linear `forward` that takes this shape. Call the result inside `tf.tidy`. It
 * holds tensors until the clean-up.
 */
export async function adjointOf(
  forward: TensorMap,
  shape: number[],
  onDispose: (cleanUp: () => void) => void,
): Promise<TensorMap> {
  if (!tf.getGradient(tf.BatchMatMul)) await import('./generated.js');
  const { tape, input, output } = record(forward, shape, onDispose);
  const varying = new Set([input.id]);
  for (const { inputs, outputs } of tape) {
    if (!Object.values(inputs).some(({ id }) => varying.has(id))) continue;
    for (const { id, dtype } of outputs) if (dtype === 'float32') varying.add(id);
  }

  return (given) => {
    const sums = new Map([[output.id, given]]);
    for (const { kernelName, inputs, outputs, gradient } of tape.toReversed()) {
      const own = Object.entries(inputs).filter(([, { id }]) => varying.has(id));
      if (own.length === 0 || !outputs.some(({ id }) => sums.has(id))) continue;
      if (!gradient) throw new Error(`${kernelName} has none`);
      const parts = gradient(outputs.map(({ id }) => sums.get(id) as tf.Tensor));
      for (const [name, { id }] of own) {
        const [part, earlier] = [parts[name](), sums.get(id)];
        sums.set(id, earlier ? tf.add(earlier, part) : part);
      }
    }
    return sums.get(input.id) ?? tf.zeros(shape);
  };
}
