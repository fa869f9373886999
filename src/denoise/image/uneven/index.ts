// Noise that differs from pixel to pixel: by a model of their values, or as the user gives it.
import type { NumericArray } from '../../../core/vector.js';
import { colourCount } from '../check-image.js';
import type { Piece, PieceResult } from '../solve-piece.js';
import { tallImage } from '../stack.js';
import type { StackSolver } from './colours.js';
import { measureLevels } from './levels.js';
import { type Scale, scaleFor } from './models.js';
import { solveByLevels } from './noise-map.js';
import { solveRescaled } from './rescaled.js';

export function chooseScale({
  image,
  settings,
}: Pick<Piece, 'image' | 'settings'>): Scale | undefined {
  const { noiseModel, lambdas, noise, sparsity, mask } = settings;
  if (noiseModel === 'gaussian') return undefined;
  // Whoever gives a lambda means the stated objective. A colour picture's values are seldom linear in the light.
  const isOpen = !lambdas && noise === undefined && sparsity === 0 && colourCount(image) === 1;
  if (noiseModel === 'auto' && !isOpen) return undefined;
  const measured = measureLevels(tallImage(image), mask);
  return measured && scaleFor(noiseModel, measured);
}

/** `solve` takes noise as it measures it. */
export function solveForNoise(
  stack: Piece,
  pixels: NumericArray,
  solve: StackSolver,
): Promise<PieceResult | undefined> {
  const { noiseMap } = stack.settings;
  if (noiseMap) return solveByLevels(stack, noiseMap, pixels, solve);
  const scale = chooseScale(stack);
  return scale ? solveRescaled(stack, scale, pixels, solve) : solve(stack, pixels);
}
