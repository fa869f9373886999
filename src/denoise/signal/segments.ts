import type { SignalFit } from './fit-signal.js';
import type { Segment } from './types.js';

function equalRuns(values: Float64Array, start: number, end: number, segments: Segment[]): void {
  for (let index = start + 1; index <= end; index++) {
    if (index < end && values[index] === values[start]) continue;
    segments.push({ start, end: index, value: values[start] });
    start = index;
  }
}

function mean(values: Float64Array): number {
  // Measured from the first, so that a flat piece gives its level exactly.
  return values[0] + values.reduce((sum, value) => sum + (value - values[0]), 0) / values.length;
}

export function findSegments(
  values: Float64Array,
  groupStarts: Int32Array,
  pieceStarts: SignalFit['pieceStarts'],
): Segment[] {
  const segments: Segment[] = [];
  pieceStarts.forEach((starts, group) => {
    const groupEnd = groupStarts[group + 1];
    if (!starts) return equalRuns(values, groupStarts[group], groupEnd, segments);
    starts.forEach((start, piece) => {
      const end = starts[piece + 1] ?? groupEnd;
      segments.push({ start, end, value: mean(values.subarray(start, end)) });
    });
  });
  return segments;
}
