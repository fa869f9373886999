// Gradients of linear operations that tfjs lacks, or cannot run on every backend.
import * as tf from '@tensorflow/tfjs-core';

/**
 * The gradient of a kernel that only moves the values of its first input. Running the kernel on
 * their indices shows where each output came from. tfjs has no gradient for some of these, and that
 * of `gather` takes quadratic time or fails on wasm.
 */
function ofMoves(kernelName: string, ...names: string[]): tf.GradConfig {
  const sourcesOf = (
    [{ size, shape }, ...others]: tf.Tensor[],
    attrs: tf.NamedAttrMap,
  ): tf.Tensor => {
    // Some of wasm's kernels mislabel integers, so indices are floats while those are exact.
    const places = tf.reshape(tf.range(0, size, 1, size > 2 ** 24 ? 'int32' : 'float32'), shape);
    const inputs = Object.fromEntries([places, ...others].map((own, at) => [names[at], own]));
    const moved = tf.engine().runKernel<tf.Tensor>(kernelName, inputs, attrs);
    return tf.reshape(tf.cast(moved, 'int32'), [-1, 1]);
  };
  const gradFunc: tf.GradFunc = (output, saved, attrs) => ({
    [names[0]]() {
      const [{ size, shape }] = saved;
      // The sources never change, so they are cached with the saved tensors, and freed with those.
      const sources = (saved[names.length] ??= tf.keep(sourcesOf(saved, attrs)));
      return tf.reshape(
        tf.scatterND(sources, tf.reshape(output as tf.Tensor, [-1]), [size]),
        shape,
      );
    },
  });
  return { kernelName, inputsToSave: names, gradFunc };
}

/** wasm lacks the kernel of tfjs's gradient, so this takes an ordinary convolution that mixes no channels. */
const OF_DEPTHWISE: tf.GradConfig = {
  kernelName: tf.DepthwiseConv2dNative,
  inputsToSave: ['x', 'filter'],
  gradFunc: (output, [x, filter], attrs) => ({
    x() {
      const { strides, pad, dilations } = attrs as unknown as tf.DepthwiseConv2dNativeAttrs;
      tf.util.assert(
        [dilations].flat().every((step) => step === 1),
        () => 'a dilated convolution has no gradient',
      );
      const [height, width, channels] = filter.shape;
      const diagonal = tf.mul(tf.expandDims(filter, 3), tf.expandDims(tf.eye(channels), 2));
      const full = tf.reshape<tf.Rank.R4>(diagonal, [height, width, channels, -1]);
      return tf.conv2dTranspose(
        output as tf.Tensor4D,
        full,
        x.shape as tf.Tensor4D['shape'],
        strides,
        pad,
      );
    },
  }),
};

const OWN_GRADIENTS = [
  ofMoves(tf.GatherV2, 'x', 'indices'),
  ofMoves(tf.GatherNd, 'params', 'indices'),
  ofMoves(tf.StridedSlice, 'x'),
  ofMoves(tf.MirrorPad, 'x'),
  ofMoves(tf.Tile, 'x'),
  ofMoves(tf.DepthToSpace, 'x'),
  ofMoves(tf.FlipLeftRight, 'image'),
  OF_DEPTHWISE,
];

/** Runs `work` with our gradients registered, and then restores the program's own. */
export function withOwnGradients<Result>(work: () => Result): Result {
  const earlier = OWN_GRADIENTS.map(({ kernelName }) => tf.getGradient(kernelName));
  OWN_GRADIENTS.forEach(tf.registerGradient);
  try {
    return work();
  } finally {
    for (const [at, config] of earlier.entries()) {
      if (config) tf.registerGradient(config);
      else tf.unregisterGradient(OWN_GRADIENTS[at].kernelName);
    }
  }
}
