import * as tf from '@tensorflow/tfjs-core';
import { FusefitError } from '../error.js';
import {
  cachePer,
  cachePerSource,
  givenInputs,
  type ShaderArguments,
  signatureOf,
} from '../shader.js';
import { launchInSlices } from '../slices.js';
import { activeContext, outputTensor, textureOf } from './internals.js';

export interface Draw extends ShaderArguments {
  /**
   * GLSL that defines `void run(int index)`, which assigns that element of each output. An input
   * is a function from an index to a float.
   */
  source: string;
  /** The names of up to four float32 outputs. */
  outputs: string[];
  /** The shape of every output. */
  shape: number[];
  /** About how many elements of its inputs a fragment visits, where that is many. */
  visits?: number;
}

/** SwiftShader on two cores makes about this many visits in a tenth of a second. */
const FIRST_VISITS = 2 ** 19;

interface Program {
  program: WebGLProgram;
  framebuffer: WebGLFramebuffer;
  vertices: WebGLVertexArrayObject;
}

/** One triangle that covers the target. */
const VERTEX_SOURCE = `#version 300 es
void main() {
  gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}`;

const cachedProgram = cachePerSource<WebGL2RenderingContext, Program>();
const cachedLocation = cachePer<WebGLProgram, WebGLUniformLocation | null>();

const declareInput = (name: string): string => `
uniform sampler2D ${name}Texture;
uniform ivec2 ${name}Layout; // columns and offset
float ${name}(int index) {
  int texel = index + ${name}Layout.y;
  int row = texel / ${name}Layout.x;
  return texelFetch(${name}Texture, ivec2(texel - row * ${name}Layout.x, row), 0).r;
}`;

function wholeSource(job: Draw): string {
  const declarations = [
    ...Object.keys(job.integers ?? {}).map((name) => `uniform int ${name};`),
    ...Object.keys(job.reals ?? {}).map((name) => `uniform float ${name};`),
    ...job.outputs.map((name, slot) => `layout(location = ${slot}) out float ${name};`),
    ...givenInputs(job).map(([name]) => declareInput(name)),
  ];
  return `#version 300 es
precision highp float;
precision highp int;
precision highp sampler2D;
uniform ivec2 targetLayout; // columns and size
${declarations.join('\n')}
${job.source}
void main() {
  int index = int(gl_FragCoord.y) * targetLayout.x + int(gl_FragCoord.x);
  run(min(index, targetLayout.y - 1));
}`;
}

function compile(gl: WebGL2RenderingContext, fragmentSource: string): Program {
  const program = gl.createProgram();
  const stages = [
    [gl.VERTEX_SHADER, VERTEX_SOURCE],
    [gl.FRAGMENT_SHADER, fragmentSource],
  ] as const;
  const shaders = stages.map(([stage, source]) => {
    const shader = gl.createShader(stage) as WebGLShader;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    return shader;
  });
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
    const logs = shaders.map((shader) => gl.getShaderInfoLog(shader));
    const log = logs.join('') || gl.getProgramInfoLog(program);
    throw new FusefitError(
      'BACKEND_FAILED',
      `A WebGL shader did not compile (${log?.trim()}). Use the wasm backend on this device.`,
    );
  }
  return { program, framebuffer: gl.createFramebuffer(), vertices: gl.createVertexArray() };
}

/** Draws the rows of the outputs' textures that begin among `count` elements from `first` on. */
function drawRows(job: Draw, outputs: tf.Tensor[], first: number, count: number): void {
  tf.tidy(() => {
    // Uploading and unpacking draw too, so they come before any state is set.
    const inputs = givenInputs(job).map(([name, tensor]) => ({
      name,
      ...textureOf(tensor.size > 0 ? tensor : tf.scalar(0)),
    }));
    const targets = outputs.map(textureOf);

    const gl = activeContext();
    const variant = `${signatureOf(job)} ${job.outputs}`;
    const { program, framebuffer, vertices } = cachedProgram(gl, job.source, variant, () =>
      compile(gl, wholeSource(job)),
    );
    const at = (name: string): WebGLUniformLocation | null =>
      cachedLocation(program, name, () => gl.getUniformLocation(program, name));

    gl.useProgram(program);
    gl.bindVertexArray(vertices);
    for (const [name, value] of Object.entries(job.integers ?? {})) gl.uniform1i(at(name), value);
    for (const [name, value] of Object.entries(job.reals ?? {})) gl.uniform1f(at(name), value);
    inputs.forEach(({ name, texture, columns, offset }, unit) => {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.uniform1i(at(`${name}Texture`), unit);
      gl.uniform2i(at(`${name}Layout`), columns, offset);
    });

    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    const slots = targets.map((_, slot) => gl.COLOR_ATTACHMENT0 + slot);
    const attach = (slot: number, texture: WebGLTexture | null): void =>
      gl.framebufferTexture2D(gl.FRAMEBUFFER, slot, gl.TEXTURE_2D, texture, 0);
    slots.forEach((slot, index) => attach(slot, targets[index].texture));
    gl.drawBuffers(slots);
    const { columns } = targets[0];
    gl.uniform2i(at('targetLayout'), columns, outputs[0].size);
    const [top, bottom] = [first, first + count].map((element) => Math.ceil(element / columns));
    gl.viewport(0, top, columns, bottom - top);
    gl.scissor(0, top, columns, bottom - top);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    // A texture that stays attached is not freed when it is deleted.
    for (const slot of slots) attach(slot, null);
  });
}

/** Runs a fragment shader for each element, and returns its outputs in the order given. */
export function draw<Outputs extends tf.Tensor[]>(job: Draw): Outputs {
  const outputs = job.outputs.map(() => outputTensor(job.shape)) as Outputs;
  if (outputs[0].size === 0) return outputs;
  try {
    launchInSlices({
      kind: job.source,
      firstBudget: FIRST_VISITS,
      units: outputs[0].size,
      cost: job.visits ?? 1,
      inputs: job.inputs,
      outputs: Object.fromEntries(outputs.entries()),
      run: (inputs, targets, ...slice) =>
        drawRows({ ...job, inputs }, Object.values(targets) as tf.Tensor[], ...slice),
    });
  } catch (error) {
    tf.dispose(outputs);
    throw error;
  }
  return outputs;
}
