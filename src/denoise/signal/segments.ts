import { largestMagnitude } from '../../core/vector.js';
import type { Axis } from './axis.js';
import type { SignalFit } from './fit-signal.js';
import type { Segment } from './types.js';

/** A difference this small, relative to its terms, is rounding error and not a knot. */
const ROUNDING = 1e-12;

type Place = (index: number) => number;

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

/** Where the polynomial pieces start in values that no solver has marked, as at a lambda of 0. */
function readPieces(
  values: Float64Array,
  [start, end]: number[],
  order: number,
  at: Place,
): number[] {
  const points = Array.from({ length: end - start }, (_, index) => start + index).filter(
    (index) => index === start || at(index) !== at(index - 1),
  );
  const starts = [start];
  for (let row = 0; row + order < points.length; row++) {
    const span = points.slice(row, row + order + 1);
    const terms = span.map((index) =>
      span.reduce(
        (term, other) => (other === index ? term : term / (at(index) - at(other))),
        values[index],
      ),
    );
    const difference = terms.reduce((sum, term) => sum + term);
    if (Math.abs(difference) > ROUNDING * largestMagnitude(terms))
      starts.push(span[Math.ceil(order / 2)]);
  }
  return starts;
}

/** From the piece's first point to its last or, if those coincide, on to the next piece. */
function slopeOf(
  values: Float64Array,
  start: number,
  end: number,
  groupEnd: number,
  at: Place,
): number {
  const last = at(end - 1) === at(start) ? Math.min(end, groupEnd - 1) : end - 1;
  const run = at(last) - at(start);
  return (run && (values[last] - values[start]) / run) || 0;
}

export function findSegments(
  values: Float64Array,
  { groupStarts, positions, directions }: Axis,
  order: number,
  pieceStarts: SignalFit['pieceStarts'],
): Segment[] {
  const segments: Segment[] = [];
  pieceStarts.forEach((marked, group) => {
    const [groupStart, groupEnd] = [groupStarts[group], groupStarts[group + 1]];
    if (order === 1 && !marked) return equalRuns(values, groupStart, groupEnd, segments);
    const at: Place = (index) => directions[group] * (positions?.[index] ?? index);
    const starts = marked ?? readPieces(values, [groupStart, groupEnd], order, at);
    starts.forEach((start, piece) => {
      const end = starts[piece + 1] ?? groupEnd;
      const segment: Segment = { start, end, value: mean(values.subarray(start, end)) };
      if (order > 1) segment.slope = slopeOf(values, start, end, groupEnd, at);
      segments.push(segment);
    });
  });
  return segments;
}
