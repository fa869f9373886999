import * as tf from '@tensorflow/tfjs-core';
import { isNode } from '../../kernels/runtime/platform.js';
import {
  activeContext,
  faultWatch,
  stopWaitingOnceLost,
} from '../../kernels/runtime/webgl/internals.js';
import { isSoftwareRenderer } from './drivers.js';
import { unavailable } from './errors.js';
import { handOver, hasStarted, importBackend } from './registry.js';
import type { Backend, BackendInfo } from './types.js';

const NEEDS_WEBGL_2 =
  'it needs WebGL 2. Turn on graphics acceleration in the browser, or use wasm.';

function createContext(): WebGL2RenderingContext | null {
  const options: WebGLContextAttributes = {
    alpha: false,
    antialias: false,
    depth: false,
    powerPreference: 'high-performance',
  };
  // Safari had offscreen canvases before it had WebGL on them.
  return typeof document === 'undefined'
    ? new OffscreenCanvas(1, 1).getContext('webgl2', options)
    : document.createElement('canvas').getContext('webgl2', options);
}

function describe(gl: WebGL2RenderingContext): BackendInfo {
  const unmasked = gl.getExtension('WEBGL_debug_renderer_info')?.UNMASKED_RENDERER_WEBGL;
  const device = String(gl.getParameter(unmasked ?? gl.RENDERER));
  return { name: 'webgl', device, isGpu: !isSoftwareRenderer(device) };
}

async function openContext(): Promise<void> {
  const gl = createContext();
  if (!gl) throw unavailable('webgl', NEEDS_WEBGL_2);
  const tfjs = await importBackend(() => import('@tensorflow/tfjs-backend-webgl'));
  // tfjs probes its flags on this context; one of its own would be refused by a software renderer.
  tfjs.setWebGLContext(2, gl);
  handOver('webgl', new tfjs.MathBackendWebGL(new tfjs.GPGPUContext(gl)));
}

export const webgl: Backend = {
  tfjsName: 'webgl',
  faultWatch,
  async mayHaveGpu() {
    const gl = isNode ? null : createContext();
    if (!gl) return false;
    const { isGpu } = describe(gl);
    gl.getExtension('WEBGL_lose_context')?.loseContext();
    return isGpu;
  },
  async start() {
    if (isNode) throw unavailable('webgl', 'it runs in browsers only. In Node, use webgpu.');
    if (!hasStarted('webgl') || activeContext().isContextLost()) await openContext();
    const flags = tf.env();
    if (flags.getNumber('WEBGL_VERSION') < 2) throw unavailable('webgl', NEEDS_WEBGL_2);
    if (flags.getBool('WEBGL_FORCE_F16_TEXTURES') || !flags.get('WEBGL_RENDER_FLOAT32_ENABLED')) {
      throw unavailable(
        'webgl',
        'its textures have half precision here, three digits, which is too few for the solvers. ' +
          "Call useBackend('wasm'), or leave WEBGL_FORCE_F16_TEXTURES off if you have set it.",
      );
    }
    stopWaitingOnceLost();
    await tf.setBackend('webgl');
    return describe(activeContext());
  },
};
