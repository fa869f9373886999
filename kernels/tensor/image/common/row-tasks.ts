const PIXELS_PER_TASK = 2 ** 15;

/** Cuts a pass over a plane into bands of rows, each long enough to be worth a dispatch. */
export function rowTasks(height: number, width: number): { tasks: number; rowsPerTask: number } {
  const rowsPerTask = Math.max(4, Math.ceil(PIXELS_PER_TASK / width));
  return { tasks: Math.ceil(height / rowsPerTask), rowsPerTask };
}

/** Floats in a scratch row, with room for whole vectors past its end. */
export function paddedWidth(width: number): number {
  return (Math.ceil(width / 16) + 1) * 16;
}
