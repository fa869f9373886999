/** The next state of an ADMM splitting variable, as split-values/portable.ts defines it. */
export function relaxed(state: usize, reflection: usize, mapped: v128, relaxation: v128): v128 {
  const old = v128.load(state);
  const copy = f32x4.mul(f32x4.add(old, v128.load(reflection)), f32x4.splat(0.5));
  return f32x4.add(old, f32x4.mul(f32x4.sub(mapped, copy), relaxation));
}
