import * as tf from '@tensorflow/tfjs-core';
import { runsWgsl } from './wgsl/device.js';

/** Tensors by name. An optional one is left out, or undefined. */
type Tensors<Names> = { [Name in keyof Names]: tf.Tensor | undefined };

/** One version of an operation. It leaves its inputs as they are and returns new tensors. */
export type KernelVersion<Inputs, Attributes, Outputs> = (
  inputs: Inputs,
  attributes: Attributes,
) => Outputs;

export interface KernelDefinition<Inputs, Attributes, Outputs> {
  name: string;
  /** In stock tfjs operations: what any backend without a fused version runs. */
  portable: KernelVersion<Inputs, Attributes, Outputs>;
  /** By tfjs backend name, or `wgsl` for both WebGPU and CUDA. */
  fused: Partial<Record<string, KernelVersion<Inputs, Attributes, Outputs>>>;
}

export interface Kernel<Inputs, Attributes, Outputs> extends KernelVersion<
  Inputs,
  Attributes,
  Outputs
> {
  readonly definition: KernelDefinition<Inputs, Attributes, Outputs>;
}

/** Makes the operation that solvers call: it runs the best version that the active backend has. */
export function defineKernel<
  Inputs extends Tensors<Inputs>,
  Attributes extends object,
  Outputs extends tf.Tensor[],
>(definition: KernelDefinition<Inputs, Attributes, Outputs>): Kernel<Inputs, Attributes, Outputs> {
  const kernelName = `Fusefit${definition.name}`;

  const run = (inputs: Inputs, attributes: Attributes): Outputs =>
    tf.tidy(() => {
      const backendName = tf.getBackend();
      const fused = definition.fused[backendName] ?? (runsWgsl() && definition.fused.wgsl);
      if (!fused) return definition.portable(inputs, attributes);

      if (!tf.getKernel(kernelName, backendName)) {
        tf.registerKernel({
          kernelName,
          backendName,
          kernelFunc: (call) => fused(call.inputs as Inputs, call.attrs as Attributes),
        });
      }
      const given = Object.entries<tf.Tensor | undefined>(inputs).filter(([, tensor]) => tensor);
      const named = Object.fromEntries(given) as tf.NamedTensorMap;
      return tf.engine().runKernel<Outputs>(kernelName, named, attributes as tf.NamedAttrMap);
    });

  return Object.assign(run, { definition });
}
