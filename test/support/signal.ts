// Slow, obvious versions of what denoiseSignal computes, on dense matrices.
import { dot } from './regression.js';

export { dot };
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const largest = (values) => values.reduce((most, v) => Math.max(most, Math.abs(v)), 0);
export const distance = (a, b) => largest(Array.from(a, (value, i) => value - b[i]));

const identity = (size) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => +(i === j)));

/** The rows of D, straight from its recursive definition. */
export function differenceRows(size, { order = 1, positions, groups } = {}) {
  let rows = identity(size);
  for (let k = 0; k < order; k++) {
    const scale = (i) => (positions && k > 0 ? k / (positions[i + k] - positions[i]) : 1);
    rows = rows
      .slice(1)
      .map((next, i) => next.map((v, j) => v * scale(i + 1) - rows[i][j] * scale(i)));
  }
  return rows.filter((_, i) => !groups || groups[i] === groups[i + order]);
}

/** Gauss–Jordan elimination with row pivoting. */
export function invert(matrix) {
  const size = matrix.length;
  const rows = identity(size).map((unit, i) => Float64Array.of(...matrix[i], ...unit));
  for (let k = 0; k < size; k++) {
    for (let i = k + 1; i < size; i++) {
      if (Math.abs(rows[i][k]) > Math.abs(rows[k][k])) [rows[i], rows[k]] = [rows[k], rows[i]];
    }
    const pivot = (rows[k] = rows[k].map((value) => value / rows[k][k]));
    for (let i = 0; i < size; i++) {
      const factor = i === k ? 0 : rows[i][k];
      if (!factor) continue;
      const row = rows[i];
      for (let j = k; j < 2 * size; j++) row[j] -= factor * pivot[j];
    }
  }
  return rows.map((row) => Array.from(row.subarray(size)));
}

const weightsOf = (y, { weights }) =>
  y.map((value, i) => (value === null ? 0 : (weights?.[i] ?? 1)));

export function objectiveOf(y, options, values) {
  const { method, lambda, sparsity = 0 } = options;
  const x = method === 'absolute' ? values.map(Math.abs) : values;
  const z = differenceRows(y.length, options).map((row) => dot(row, x));
  const fusion = method === 'smooth' ? dot(z, z) / 2 : sum(z.map(Math.abs));
  const loss = sum(weightsOf(y, options).map((weight, i) => weight * (y[i] - values[i]) ** 2)) / 2;
  return loss + lambda * fusion + sparsity * sum(x.map(Math.abs));
}

/** ADMM on z = Dx and a copy of x, for the convex methods. */
export function solveByAdmm(given, options, iterations = 800) {
  const { method, lambda, sparsity = 0 } = options;
  const y = given.map((value) => (method === 'absolute' ? Math.abs(value) : +value));
  const weights = weightsOf(given, options);
  const differences = differenceRows(y.length, options);
  const rows = [...differences, ...identity(y.length)];
  const columns = y.map((_, j) => rows.map((row) => row[j]));
  const inverse = invert(
    columns.map((a, i) => columns.map((b, j) => dot(a, b) + (i === j ? weights[i] : 0))),
  );
  const soft = (value, by) => Math.sign(value) * Math.max(Math.abs(value) - by, 0);
  const prox = (value, k) => {
    if (k < differences.length)
      return method === 'smooth' ? value / (1 + lambda) : soft(value, lambda);
    return soft(method === 'absolute' ? Math.max(value, 0) : value, sparsity);
  };
  let [split, dual] = [rows.map(() => 0), rows.map(() => 0)];
  for (let iteration = 0; iteration < iterations; iteration++) {
    const aim = split.map((value, k) => value - dual[k]);
    const right = columns.map((column, j) => weights[j] * y[j] + dot(column, aim));
    const x = inverse.map((row) => dot(row, right));
    const shifted = rows.map((row, k) => dot(row, x) + dual[k]);
    split = shifted.map(prox);
    dual = shifted.map((value, k) => value - split[k]);
  }
  const x = split.slice(differences.length);
  return method === 'absolute' ? x.map((value, i) => (given[i] < 0 ? -value : value)) : x;
}

/** Dai's Algorithm 1 with X = I. */
export function solveByLagrangeBar(y, options, iterations = 500) {
  const { lambda, sparsity = 0 } = options;
  const weights = weightsOf(y, options);
  const rows = differenceRows(y.length, options);
  let x = y;
  for (let iteration = 0; iteration < iterations; iteration++) {
    const B = x.map((v, i) =>
      sparsity ? (v * v) / (weights[i] * v * v + sparsity) : 1 / weights[i],
    );
    const free = y.map((value, i) => B[i] * weights[i] * value);
    const scaled = rows.map((row) => row.map((value, i) => value * B[i]));
    // The small constant stands in for the paper's pseudo-inverse.
    const system = scaled.map((a, k) =>
      rows.map((b, l) => dot(a, b) + (k === l ? dot(b, x) ** 2 / lambda + 1e-13 : 0)),
    );
    const right = rows.map((row) => dot(row, free));
    const dual = invert(system).map((row) => dot(row, right));
    x = free.map((value, i) => value - sum(scaled.map((row, k) => row[i] * dual[k])));
  }
  return x;
}

/**
 * A lower bound on a trend filter's objective, in linear time: any residual with no polynomial part
 * is Dᵀu for a u found by repeated summing, and shrinking it into |u| ≤ λ makes it dual feasible.
 */
export function trendLowerBound(y, { lambda, order, positions }, values) {
  const t = positions ?? y.map((_, i) => i);
  const basis = [];
  const withoutBasis = (vector) =>
    basis.reduce((rest, unit) => {
      const share = dot(rest, unit);
      return rest.map((value, i) => value - share * unit[i]);
    }, vector);
  for (let degree = 0; degree < order; degree++) {
    const part = withoutBasis(withoutBasis(t.map((at) => (at - t[t.length >> 1]) ** degree)));
    const norm = Math.sqrt(dot(part, part));
    basis.push(part.map((value) => value / norm));
  }
  const residual = withoutBasis(y.map((value, i) => value - values[i]));
  let dual = residual;
  for (let k = 1; k <= order; k++) {
    let total = 0;
    dual = dual.slice(0, -1).map((v, i) => (total += v) * (k < order ? (t[i + k] - t[i]) / k : 1));
  }
  const shrink = Math.min(1, lambda / largest(dual));
  return shrink * dot(residual, y) - (shrink ** 2 * dot(residual, residual)) / 2;
}

/** A short signal with every awkward feature, each present about half of the time. */
export function awkwardProblem(random) {
  const maybe = (make) => (random.uniform() < 0.5 ? make() : undefined);
  const length = 1 + Math.floor(16 * random.uniform());
  const draw = (value) => Array.from({ length }, value);
  const round = maybe(() => Math.round) ?? ((value) => value);
  const missing = maybe(() => 0.6 * random.uniform()) ?? 0;
  let [level, at, group] = [0, 0, 0];
  const y = draw((_, i) => {
    if (random.uniform() < 0.2) level = 2 * random.normal();
    return i !== length >> 1 && random.uniform() < missing ? null : round(level + random.normal());
  });
  const options = {
    lambda: 10 ** (3 * random.uniform() - 2),
    sparsity: maybe(() => 10 ** (2 * random.uniform() - 2)),
    weights: maybe(() => draw(() => Math.exp(random.normal()))),
    positions: maybe(() => draw(() => (at += 0.3 + 2 * random.uniform()))),
    groups: maybe(() => draw(() => (group += +(random.uniform() < 0.2)))),
  };
  return { y, options };
}

export const everyKind = ['tv', 'bar', 'absolute', 'smooth'].flatMap((method) =>
  [1, 2, 3].map((order) => ({ method, order })),
);

/** Uniform noise of variance 1, from the generator of Park and Miller, so that any program can repeat it. */
export function uniformNoise(length: number): number[] {
  let state = 1;
  const next = () => (state = (16807 * state) % 2147483647) / 2147483647;
  return Array.from({ length }, () => (next() - 0.5) * Math.sqrt(12));
}

const entropy = (y, level) => (y > 0 ? y * Math.log(y / level) : 0);

export const DEVIANCES = {
  squared: (y, level) => (y - level) ** 2,
  poisson: (y, level) => 2 * (entropy(y, level) - y + level),
  logistic: (y, level) => 2 * (entropy(y, level) + entropy(1 - y, 1 - level)),
};

export const drawExponential = ({ uniform }) => -Math.log(1 - uniform());

/** From the Poisson distribution. */
export function drawCount(random, mean) {
  let count = 0;
  for (let time = drawExponential(random); time < mean; time += drawExponential(random)) count++;
  return count;
}

export const series = (length, valueAt) => Array.from({ length }, (_, i) => valueAt(i));
export const endsOf = ({ segments }) => segments.map(({ end }) => end);
