import type * as tf from '@tensorflow/tfjs-core';

/** What a WebGPU or WebGL shader is given. Each key becomes a name in its source. */
export interface ShaderArguments {
  /** Read by flat, row-major index. Undefined ones are not declared. */
  inputs: Record<string, tf.Tensor | undefined>;
  integers?: Record<string, number>;
  reals?: Record<string, number>;
}

export function givenInputs({ inputs }: ShaderArguments): [string, tf.Tensor][] {
  return Object.entries(inputs).filter((entry): entry is [string, tf.Tensor] => Boolean(entry[1]));
}

/** The names and types that a shader declares for its arguments, as a key. */
export function signatureOf({ inputs, integers = {}, reals = {} }: ShaderArguments): string {
  let signature = `${Object.keys(integers)};${Object.keys(reals)};`;
  for (const name in inputs) signature += `${name}:${inputs[name]?.dtype},`;
  return signature;
}

/** tfjs keeps freed device memory for reuse, by exact size and for ever. Past this it is returned. */
export const POOLED_BYTES = 256 * 2 ** 20;

/** Makes each value once for each owner, such as a device, and lets it die with that owner. */
export function cachePer<Owner extends object, Value>(): (
  owner: Owner,
  key: string,
  make: () => Value,
) => Value {
  const caches = new WeakMap<Owner, Map<string, Value>>();
  return (owner, key, make) => {
    const cache = caches.get(owner) ?? new Map<string, Value>();
    caches.set(owner, cache);
    if (!cache.has(key)) cache.set(key, make());
    return cache.get(key) as Value;
  };
}

/**
 * The same for each variant of a source. An iteration launches dozens of shaders, and putting a whole
 * source together to look it up would be much of the cost of each.
 */
export function cachePerSource<Owner extends object, Value>(): (
  owner: Owner,
  source: string,
  variant: string,
  make: () => Value,
) => Value {
  const [variantsOf, cached] = [cachePer<Owner, object>(), cachePer<object, Value>()];
  return (owner, source, variant, make) =>
    cached(
      variantsOf(owner, source, () => ({})),
      variant,
      make,
    );
}
