// The linear model of the papers' simulations: y = Xβ + σε, with the rows of X drawn from N(0, Σ).
import { sum } from 'd3-array';
import { randomLcg, randomNormal } from 'd3-random';

export function seededRandom(seed) {
  const uniform = randomLcg(seed);
  return { uniform, normal: randomNormal.source(uniform)() };
}

/** Spells out runs: `blocks([3, 2], [0, 1])` is [3, 3, 0]. */
export function blocks(...runs) {
  return runs.flatMap(([value, length]) => Array(length).fill(value));
}

// A covariance is a function of two column indices, counted from 0.
export const independent = (i, j) => (i === j ? 1 : 0);
export const autoregressive = (rho) => (i, j) => rho ** Math.abs(i - j);
export const equicorrelated = (rho) => (i, j) => (i === j ? 1 : rho);

/**
 * Column j is the shared factor number |factors[j]|, with the sign of factors[j], plus noise of the
 * given variance. Columns past the end of `factors` are independent, of variance 1.
 */
export function sharedFactors(factors, noiseVariance) {
  return (i, j) => {
    if (Math.max(i, j) >= factors.length) return independent(i, j);
    if (Math.abs(factors[i]) !== Math.abs(factors[j])) return 0;
    return Math.sign(factors[i] * factors[j]) + noiseVariance * independent(i, j);
  };
}

/** The sum runs over the first vector, which may be the shorter. */
function dot(first, second) {
  return sum(first, (value, index) => value * second[index]);
}

/** The rows, up to the diagonal, of L in Σ = LLᵀ. */
function cholesky(covariance, size) {
  const factor = [];
  for (let i = 0; i < size; i++) {
    const row = [];
    for (let j = 0; j < i; j++) row.push((covariance(i, j) - dot(row, factor[j])) / factor[j][j]);
    factor.push([...row, Math.sqrt(covariance(i, i) - dot(row, row))]);
  }
  return factor;
}

/** Returns a function that draws `{ X, y }` with a given number of rows. */
export function linearSampler({ coefficients, covariance, sigma }, random) {
  const factor = cholesky(covariance, coefficients.length);
  const drawRow = () => {
    const white = factor.map(() => random.normal());
    return factor.map((row) => dot(row, white));
  };
  return (rows) => {
    const X = Array.from({ length: rows }, drawRow);
    return { X, y: X.map((row) => dot(row, coefficients) + sigma * random.normal()) };
  };
}
