/** The last task may write three floats past `count`, into the block's padding. */
export function blendValues(
  task: i32,
  _thread: i32,
  perTask: i32,
  count: i32,
  plane: usize,
  proposal: usize,
  known: usize,
  shares: usize,
  result: usize,
): void {
  const end = (<usize>min((task + 1) * perTask, count)) << 2;
  for (let offset = (<usize>task * perTask) << 2; offset < end; offset += 16) {
    const own = v128.load(plane + offset);
    let change = f32x4.sub(v128.load(proposal + offset), own);
    if (shares) change = f32x4.mul(change, f32x4.pmin(v128.load(shares + offset), f32x4.splat(1)));
    const isHole = f32x4.eq(v128.load(known + offset), f32x4.splat(0));
    v128.store(result + offset, f32x4.add(own, v128.and(change, isHole)));
  }
}
