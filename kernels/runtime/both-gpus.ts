import { draw as drawOnWebGl } from './webgl/draw.js';
import { draw as drawInWgsl } from './wgsl/draw.js';

export type Drawer = typeof drawOnWebGl;

/** The two fused versions of a kernel whose shaders suit both GLSL and WGSL. */
export function onBothGpus<Version>(
  versionFor: (draw: Drawer) => Version,
): Record<'webgl' | 'wgsl', Version> {
  return { webgl: versionFor(drawOnWebGl), wgsl: versionFor(drawInWgsl) };
}
