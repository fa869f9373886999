/** The last task may write three floats past `count`, into the block's padding. */
export function extrapolateRun(
  task: i32,
  _thread: i32,
  current: usize,
  previous: usize,
  result: usize,
  count: i32,
  perTask: i32,
  momentum: f32,
): void {
  const factor = f32x4.splat(momentum);
  const end = (<usize>min((task + 1) * perTask, count)) << 2;
  let offset = (<usize>task * perTask) << 2;
  do {
    const now = v128.load(current + offset);
    v128.store(
      result + offset,
      f32x4.add(now, f32x4.mul(f32x4.sub(now, v128.load(previous + offset)), factor)),
    );
  } while ((offset += 16) < end);
}
