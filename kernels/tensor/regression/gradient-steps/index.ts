// The steps of a batched proximal gradient iteration that lie between its matrix products.
import { defineKernel } from '../../../runtime/kernel.js';
import * as portable from './portable.js';
import * as wasm from './wasm.js';
import * as webgl from './webgl.js';
import * as wgsl from './wgsl.js';

/** Moves each intercept by one majorised Newton step, and gives the weighted slopes and the new intercepts. */
export const lossSlopes = defineKernel({
  name: 'LossSlopes',
  portable: portable.lossSlopes,
  fused: { wasm: wasm.lossSlopes, webgl: webgl.lossSlopes, wgsl: wgsl.lossSlopes },
});

/** point − step · gradient */
export const descend = defineKernel({
  name: 'Descend',
  portable: portable.descend,
  fused: { wasm: wasm.descend, webgl: webgl.descend, wgsl: wgsl.descend },
});

/** Moves each value towards 0 by threshold · factor, and no further. */
export const shrink = defineKernel({
  name: 'Shrink',
  portable: portable.shrink,
  fused: { wasm: wasm.shrink, webgl: webgl.shrink, wgsl: wgsl.shrink },
});

/**
 * Nesterov's extrapolation next + age/(age + 3) · (next − previous), and the new ages. A fit whose
 * momentum opposed its step starts again from age 0.
 */
export const accelerate = defineKernel({
  name: 'Accelerate',
  portable: portable.accelerate,
  fused: { wasm: wasm.accelerate, webgl: webgl.accelerate, wgsl: wgsl.accelerate },
});
