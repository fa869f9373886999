/**
 * `capped(a, b)`: the product of two values from 0 to 1e30, but no more than 1e30. A shader leaves an
 * overflow undefined, so the cap comes first.
 */
export const CAPPED_PRODUCT = {
  glsl: 'float capped(float a, float b) { return a * min(b, 1e30 / max(a, 1.0)); }',
  wgsl: 'fn capped(a: f32, b: f32) -> f32 { return a * min(b, 1e30 / max(a, 1.0)); }',
};
