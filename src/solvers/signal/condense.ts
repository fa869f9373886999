// Between knots a fit of order k is one polynomial of degree k − 1, so its loss on any number of
// points equals, up to a constant, its loss on k: the nodes of Gauss's rule for their weights, with
// the values of their own least-squares polynomial. A chain with few knots shrinks to a few points each.
import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { ScaledSeries, Series } from './types.js';

type Point = [position: number, weight: number, value: number];

/** The halvings that find a root: more than the bits of a float64. */
const BISECTIONS = 60;

/**
 * The monic polynomials that are orthogonal under the points' weights: pⱼ₊₁ = (t − centreⱼ)pⱼ −
 * (normⱼ/normⱼ₋₁)pⱼ₋₁.
 */
interface Recurrence {
  centres: number[];
  norms: number[];
}

function polynomialAt({ centres, norms }: Recurrence, degree: number, t: number): number {
  let previous = 0;
  let value = 1;
  for (let j = 0; j < degree; j++) {
    const next = (t - centres[j]) * value - (j > 0 ? (norms[j] / norms[j - 1]) * previous : 0);
    previous = value;
    value = next;
  }
  return value;
}

/** The roots of successive orthogonal polynomials interlace, which brackets each for bisection. */
function roots(recurrence: Recurrence, degree: number, length: number): number[] {
  if (degree === 0) return [];
  const fences = [0, ...roots(recurrence, degree - 1, length), length];
  return fences.slice(1).map((high, index) => {
    let low = fences[index];
    const isRising = (degree - index) % 2 === 1;
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (low + high) / 2;
      if (polynomialAt(recurrence, degree, middle) > 0 === isRising) high = middle;
      else low = middle;
    }
    return low;
  });
}

function gaussPoints(
  { y, weights, positions }: Series,
  start: number,
  end: number,
  order: number,
): Point[] {
  const at = (index: number): number => (positions ? positions[index] : index);
  const recurrence: Recurrence = { centres: [], norms: [] };
  const shares: number[] = [];
  for (let degree = 0; degree < order; degree++) {
    let [norm, moment, product] = [0, 0, 0];
    for (let index = start; index < end; index++) {
      const t = at(index) - at(start);
      const value = polynomialAt(recurrence, degree, t);
      const weighted = (weights ? weights[index] : 1) * value;
      norm += weighted * value;
      moment += weighted * value * t;
      product += weighted * y[index];
    }
    recurrence.centres.push(moment / norm);
    recurrence.norms.push(norm);
    shares.push(product / norm);
  }
  return roots(recurrence, order, at(end - 1) - at(start)).map((t) => {
    let [variance, value] = [0, 0];
    shares.forEach((share, degree) => {
      const height = polynomialAt(recurrence, degree, t);
      variance += height ** 2 / recurrence.norms[degree];
      value += share * height;
    });
    return [at(start) + t, 1 / variance, value];
  });
}

/** The shorter series, and the row that each knot has in it. */
export function condense(
  series: Series,
  knots: number[],
  order: number,
  workspace: Workspace,
): { series: ScaledSeries; knots: number[] } {
  const { y, weights, positions } = series;
  const points: Point[] = [];
  let next = 0;
  const keepUntil = (end: number): void => {
    for (; next < end; next++)
      points.push([positions?.[next] ?? next, weights?.[next] ?? 1, y[next]]);
  };
  const condenseUntil = (end: number): void => {
    const observed =
      weights?.subarray(next, end).filter((weight) => weight > 0).length ?? end - next;
    const nodes = observed > 2 * order ? gaussPoints(series, next, end, order) : [];
    const isSound = ([position, weight]: Point, index: number): boolean =>
      weight > 0 && position > (nodes[index - 1]?.[0] ?? -Infinity);
    if (observed === 0) next = end;
    if (nodes.length === 0 || !nodes.every(isSound)) return keepUntil(end);
    points.push(...nodes);
    next = end;
  };

  const rows = knots.map((row) => {
    if (row > next) condenseUntil(row);
    keepUntil(row + order + 1);
    return points.length - order - 1;
  });
  condenseUntil(y.length);
  const column = (part: number): WasmFloat64 =>
    workspace.float64(points.map((point) => point[part]));
  return { series: { positions: column(0), weights: column(1), y: column(2) }, knots: rows };
}
