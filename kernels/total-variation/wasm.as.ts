import { solveTotalVariation, totalVariationScratch } from './solve.as';

export function totalVariationScratchLength(count: i32): i32 {
  return totalVariationScratch(count);
}

export function totalVariation(
  input: usize,
  output: usize,
  count: i32,
  lambda: f64,
  edgeWeights: usize,
  weights: usize,
  scratch: usize,
): void {
  solveTotalVariation(input, output, count, lambda, edgeWeights, weights, scratch);
}
