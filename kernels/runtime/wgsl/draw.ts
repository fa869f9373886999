// Runs a WebGL draw as a compute shader, so that an elementwise shader is written once for all GPUs.
import type * as tf from '@tensorflow/tfjs-core';
import { cachePerSource, givenInputs, signatureOf } from '../shader.js';
import type { Draw } from '../webgl/draw.js';
import { activeDevice, type ComputeDevice } from './device.js';
import { dispatchElementwise } from './dispatch.js';

const TYPES: Record<string, string> = { int: 'i32', float: 'f32', bool: 'bool' };
const SIGNATURE = /\b(int|float|bool|void) (\w+)\(([^)]*)\) \{/g;
const DECLARATION = /\b(int|float|bool) (\w+)/g;
const CAST = /\b(int|float)\(/g;

function toWgsl(glsl: string): string {
  return glsl
    .replace(SIGNATURE, (_, result: string, name: string, parameters: string) => {
      const typed = parameters.replace(DECLARATION, (_, type, own) => `${own}: ${TYPES[type]}`);
      const returned = result === 'void' ? '' : ` -> ${TYPES[result]}`;
      return `fn ${name === 'run' ? 'compute' : name}(${typed})${returned} {`;
    })
    .replace(DECLARATION, (_, type, name) => `var ${name}: ${TYPES[type]}`)
    .replace(CAST, (_, type) => `${TYPES[type]}(`);
}

function translate(job: Draw): string {
  const { source, outputs, integers = {}, reals = {} } = job;
  const numbers = [...Object.keys(integers), ...Object.keys(reals)];
  const declarations = [
    ...givenInputs(job).map(
      ([name]) => `fn ${name}(at: i32) -> f32 { return f32(${name}Array[at]); }`,
    ),
    ...[...numbers, ...outputs].map(
      (name) => `var<private> ${name}: ${name in integers ? 'i32' : 'f32'};`,
    ),
  ];
  return `${declarations.join('\n')}
${toWgsl(source)}
fn element(index: i32) {
  ${numbers.map((name) => `${name} = given.${name};`).join(' ')}
  compute(index);
  ${outputs.map((name) => `${name}Array[index] = ${name};`).join(' ')}
}`;
}

const cachedTranslation = cachePerSource<ComputeDevice, string>();

/**
 * The GLSL must differ from WGSL only in its declarations. So it is limited to scalars, one to a
 * declaration, with braces around every branch, no `?:`, no assignment to a parameter, and no name
 * that WGSL reserves.
 */
export function draw<Outputs extends tf.Tensor[]>(job: Draw): Outputs {
  const { source, outputs, shape, integers, reals, visits } = job;
  const variant = `${signatureOf(job)} ${outputs}`;
  return dispatchElementwise({
    source: cachedTranslation(activeDevice(), source, variant, () => translate(job)),
    inputs: Object.fromEntries(givenInputs(job).map(([name, tensor]) => [`${name}Array`, tensor])),
    integers,
    reals,
    visits,
    outputs: Object.fromEntries(outputs.map((name) => [`${name}Array`, shape])),
  });
}
