/** The last task may write three floats past `count`, into the block's padding. */
export function addWeighted(
  task: i32,
  _thread: i32,
  first: usize,
  second: usize,
  third: usize,
  fourth: usize,
  weights: usize,
  result: usize,
  count: i32,
  perTask: i32,
): void {
  const end = (<usize>min((task + 1) * perTask, count)) << 2;
  let offset = (<usize>task * perTask) << 2;
  do {
    let sum = f32x4.mul(v128.load(first + offset), v128.load32_splat(weights));
    sum = f32x4.add(sum, f32x4.mul(v128.load(second + offset), v128.load32_splat(weights, 4)));
    sum = f32x4.add(sum, f32x4.mul(v128.load(third + offset), v128.load32_splat(weights, 8)));
    sum = f32x4.add(sum, f32x4.mul(v128.load(fourth + offset), v128.load32_splat(weights, 12)));
    v128.store(result + offset, sum);
  } while ((offset += 16) < end);
}
