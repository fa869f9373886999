// The cosine transform of eight vectors, separately in each lane, in five multiplications (Arai,
// Agui and Nakajima's factorisation). Its outputs are the orthonormal ones times `cosineGain`, and
// a forward transform followed by an inverse one multiplies by 8.

const COS_4: f32 = 0.70710678;
const COS_6: f32 = 0.38268343;
const COS_2_LESS_6: f32 = 0.5411961;
const COS_2_PLUS_6: f32 = 1.30656296;
const COS_2: f32 = 0.92387953;

// Type parameters that give the stride between the eight vectors: `sizeof` of the type, in vectors.
// A type makes the stride a compile-time constant, which folds into each instruction's offset.
export type Adjacent = u8;
export type EveryEighth = u64;

function times(values: v128, factor: f32): v128 {
  return f32x4.mul(values, f32x4.splat(factor));
}

export function cosineGain(frequency: i32): f32 {
  return <f32>(frequency ? 4 * Math.cos((frequency * Math.PI) / 16) : 2 * Math.SQRT2);
}

export function forward<From, To>(source: usize, target: usize): void {
  const x0 = v128.load(source);
  const x7 = v128.load(source, 112 * sizeof<From>());
  const x3 = v128.load(source, 48 * sizeof<From>());
  const x4 = v128.load(source, 64 * sizeof<From>());
  const outerSum = f32x4.add(f32x4.add(x0, x7), f32x4.add(x3, x4));
  const outerGap = f32x4.sub(f32x4.add(x0, x7), f32x4.add(x3, x4));
  const gap07 = f32x4.sub(x0, x7);
  const gap34 = f32x4.sub(x3, x4);
  const x1 = v128.load(source, 16 * sizeof<From>());
  const x6 = v128.load(source, 96 * sizeof<From>());
  const x2 = v128.load(source, 32 * sizeof<From>());
  const x5 = v128.load(source, 80 * sizeof<From>());
  const innerSum = f32x4.add(f32x4.add(x1, x6), f32x4.add(x2, x5));
  const innerGap = f32x4.sub(f32x4.add(x1, x6), f32x4.add(x2, x5));
  const gap16 = f32x4.sub(x1, x6);
  const gap25 = f32x4.sub(x2, x5);

  v128.store(target, f32x4.add(outerSum, innerSum));
  v128.store(target, f32x4.sub(outerSum, innerSum), 64 * sizeof<To>());
  const turned = inline.always(times(f32x4.add(innerGap, outerGap), COS_4));
  v128.store(target, f32x4.add(outerGap, turned), 32 * sizeof<To>());
  v128.store(target, f32x4.sub(outerGap, turned), 96 * sizeof<To>());

  const near = f32x4.add(gap34, gap25);
  const far = f32x4.add(gap16, gap07);
  const middle = inline.always(times(f32x4.add(gap25, gap16), COS_4));
  const shared = inline.always(times(f32x4.sub(near, far), COS_6));
  const nearTurned = f32x4.add(inline.always(times(near, COS_2_LESS_6)), shared);
  const farTurned = f32x4.add(inline.always(times(far, COS_2_PLUS_6)), shared);
  v128.store(target, f32x4.add(f32x4.add(gap07, middle), farTurned), 16 * sizeof<To>());
  v128.store(target, f32x4.sub(f32x4.add(gap07, middle), farTurned), 112 * sizeof<To>());
  v128.store(target, f32x4.add(f32x4.sub(gap07, middle), nearTurned), 80 * sizeof<To>());
  v128.store(target, f32x4.sub(f32x4.sub(gap07, middle), nearTurned), 48 * sizeof<To>());
}

function plusWeighted(sum: v128, values: v128, weight: v128): v128 {
  return f32x4.add(sum, f32x4.mul(values, weight));
}

/** Adds the weighted inverse of eight adjacent vectors to eight others. */
export function addInverse<To>(source: usize, target: usize, weight: v128): void {
  const c1 = v128.load(source, 16);
  const c7 = v128.load(source, 112);
  const c5 = v128.load(source, 80);
  const c3 = v128.load(source, 48);
  const gap53 = f32x4.sub(c5, c3);
  const gap17 = f32x4.sub(c1, c7);
  const odd0 = f32x4.add(f32x4.add(c1, c7), f32x4.add(c5, c3));
  const middle = inline.always(times(f32x4.sub(f32x4.add(c1, c7), f32x4.add(c5, c3)), 2 * COS_4));
  const shared = inline.always(times(f32x4.add(gap53, gap17), 2 * COS_2));
  const odd1 = f32x4.sub(f32x4.sub(shared, inline.always(times(gap53, 2 * COS_2_PLUS_6))), odd0);
  const odd2 = f32x4.sub(middle, odd1);
  const odd3 = f32x4.sub(f32x4.sub(shared, inline.always(times(gap17, 2 * COS_2_LESS_6))), odd2);

  const c0 = v128.load(source);
  const c4 = v128.load(source, 64);
  const c2 = v128.load(source, 32);
  const c6 = v128.load(source, 96);
  const sum04 = f32x4.add(c0, c4);
  const gap04 = f32x4.sub(c0, c4);
  const sum26 = f32x4.add(c2, c6);
  const turned = f32x4.sub(inline.always(times(f32x4.sub(c2, c6), 2 * COS_4)), sum26);
  const step = 16 * sizeof<To>();
  const even0 = f32x4.add(sum04, sum26);
  const even1 = f32x4.add(gap04, turned);
  const even2 = f32x4.sub(gap04, turned);
  const even3 = f32x4.sub(sum04, sum26);
  v128.store(
    target,
    plusWeighted(v128.load(target, 0 * step), f32x4.add(even0, odd0), weight),
    0 * step,
  );
  v128.store(
    target,
    plusWeighted(v128.load(target, 1 * step), f32x4.add(even1, odd1), weight),
    1 * step,
  );
  v128.store(
    target,
    plusWeighted(v128.load(target, 2 * step), f32x4.add(even2, odd2), weight),
    2 * step,
  );
  v128.store(
    target,
    plusWeighted(v128.load(target, 3 * step), f32x4.add(even3, odd3), weight),
    3 * step,
  );
  v128.store(
    target,
    plusWeighted(v128.load(target, 4 * step), f32x4.sub(even3, odd3), weight),
    4 * step,
  );
  v128.store(
    target,
    plusWeighted(v128.load(target, 5 * step), f32x4.sub(even2, odd2), weight),
    5 * step,
  );
  v128.store(
    target,
    plusWeighted(v128.load(target, 6 * step), f32x4.sub(even1, odd1), weight),
    6 * step,
  );
  v128.store(
    target,
    plusWeighted(v128.load(target, 7 * step), f32x4.sub(even0, odd0), weight),
    7 * step,
  );
}

/** Transposes four vectors that are `from` bytes apart into four that are `to` bytes apart. */
export function transpose(source: usize, from: usize, target: usize, to: usize): void {
  const a = v128.load(source);
  const b = v128.load(source + from);
  const c = v128.load(source + 2 * from);
  const d = v128.load(source + 3 * from);
  const lowAB = f32x4.shuffle(a, b, 0, 4, 1, 5);
  const lowCD = f32x4.shuffle(c, d, 0, 4, 1, 5);
  const highAB = f32x4.shuffle(a, b, 2, 6, 3, 7);
  const highCD = f32x4.shuffle(c, d, 2, 6, 3, 7);
  v128.store(target, i64x2.shuffle(lowAB, lowCD, 0, 2));
  v128.store(target + to, i64x2.shuffle(lowAB, lowCD, 1, 3));
  v128.store(target + 2 * to, i64x2.shuffle(highAB, highCD, 0, 2));
  v128.store(target + 3 * to, i64x2.shuffle(highAB, highCD, 1, 3));
}
