/** Many times faster than `fill(0)`, which writes shared memory one element at a time. */
export function clearBytes(start: usize, count: u32): void {
  memory.fill(start, 0, count);
}
