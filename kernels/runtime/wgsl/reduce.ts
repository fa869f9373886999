/**
 * WGSL for `sumOverLanes(value, lane)`, which gives every lane the workgroup's total, added in a
 * fixed order. All lanes must call it together, and their number must be a power of two.
 */
export const sumOverLanes = (type: string): string => `
var<workgroup> partialSums: array<${type}, LANES>;

fn sumOverLanes(value: ${type}, lane: i32) -> ${type} {
  partialSums[lane] = value;
  for (var half = LANES / 2; half > 0; half /= 2) {
    workgroupBarrier();
    if (lane < half) { partialSums[lane] += partialSums[lane + half]; }
  }
  return workgroupUniformLoad(&partialSums[0]);
}
`;

/** The size of a workgroup that sums `length` values. Two sizes keep the shaders few. */
export const lanesToSum = (length: number): number => (length > 512 ? 256 : 32);
