// Noise that differs from pixel to pixel: by a model of their values, or as the user gives it.
import type { NumericArray } from '../../../core/vector.js';
import { colourCount } from '../check-image.js';
import type { Method } from '../methods/method.js';
import { pixelsLike } from '../pixel-arrays.js';
import {
  type Piece,
  type PieceResult,
  solvePiece,
  type Survey,
  surveyImage,
} from '../solve-piece.js';
import { tallImage } from '../stack.js';
import type { StackSolver } from './colours.js';
import { measureLevels } from './levels.js';
import { type Scale, scaleFor } from './models.js';
import { findMiddleLevel, solveByLevels } from './noise-map.js';
import { solveRescaled } from './rescaled.js';

function chooseScale({ image, settings }: Piece): Scale | undefined {
  const { noiseModel, lambdas, noise, sparsity, mask } = settings;
  if (noiseModel === 'gaussian') return undefined;
  // A given lambda refers to the objective on the original scale. A colour picture's values are
  // seldom linear in the light, so it gets no noise model.
  const isOpen = !lambdas && noise === undefined && sparsity === 0 && colourCount(image) === 1;
  if (noiseModel === 'auto' && !isOpen) return undefined;
  const measured = measureLevels(tallImage(image), mask);
  return measured && scaleFor(noiseModel, measured);
}

/** Undefined unless the method follows the noise model itself. */
function adaptedMethod(sample: Piece): Method | undefined {
  const { method, image, settings } = sample;
  const isOpen = settings.noiseModel === 'auto' && !settings.noiseMap;
  return method.adapt?.(
    image,
    settings,
    (isOpen ? chooseScale(sample)?.model : settings.noiseModel) === 'poisson',
  );
}

/** Wraps `solve` for the image's noise model or noise map, if it has one. */
export function solveForNoise(
  stack: Piece,
  pixels: NumericArray,
  solve: StackSolver,
): Promise<PieceResult | undefined> {
  const method = adaptedMethod(stack);
  if (method) return solve({ ...stack, method }, pixels);
  if (stack.settings.noiseMap) return solveByLevels(stack, pixels, solve);
  const scale = chooseScale(stack);
  return scale ? solveRescaled(stack, scale, pixels, solve) : solve(stack, pixels);
}

/** Solves each block of a large image alike. */
export interface BlockSolver {
  solve: StackSolver;
  /** Set if the sample's noise is used for all blocks. */
  survey?: Survey;
}

/**
 * Decides from a `sample` what the blocks must share. Undefined if the sample has no usable pixel.
 */
export async function solverForBlocks(sample: Piece): Promise<BlockSolver | undefined> {
  const method = adaptedMethod(sample);
  if (method) {
    const survey = await surveyImage({ ...sample, method });
    return (
      survey && {
        survey,
        solve: (block, pixels) => solvePiece({ ...block, method, survey }, pixels),
      }
    );
  }
  if (sample.settings.noiseMap) {
    const middle = await findMiddleLevel(sample);
    return middle && { solve: (block, pixels) => solveByLevels(block, pixels, solvePiece, middle) };
  }
  let survey: Survey | undefined;
  const solve: StackSolver = async (piece, pixels) =>
    solvePiece({ ...piece, survey: (survey ??= await surveyImage(piece)) }, pixels);
  const scale = chooseScale(sample);
  if (!scale) {
    survey = await surveyImage(sample);
    return survey && { solve, survey };
  }
  // The bias of a scale can be measured only on a result, so solve the sample.
  const { data } = sample.image;
  const quiet = { ...sample, run: { checkpoint: () => sample.run.checkpoint() } };
  const solved = await solveRescaled(quiet, scale, pixelsLike(data, data.length), solve);
  return (
    solved && {
      solve: (block, pixels) => solveRescaled(block, scale, pixels, solve, solved.unbiasing),
    }
  );
}
