// Deblurring as an image method, so that it has the bands, stacks, masks and estimate of noise of the others.
import { withScope } from '../../../core/run.js';
import type { NumericArray } from '../../../core/vector.js';
import { partOf } from '../../../solvers/image/checkpoints.js';
import type { Prior } from '../../../solvers/image/inverse/priors.js';
import { colourCount } from '../check-image.js';
import { combine, type ImageJob, type Method, type Solution } from '../methods/method.js';
import { anyBands } from '../solve-piece.js';
import { marginFor, planBlocks } from './layout.js';
import { type Imaging, poseBlock, sidesOf, storeBlock } from './pose.js';
import type { BlurKernel } from './psf.js';
import { type Scene, surveyScene } from './scene.js';
import { reviseNoise } from './unexplained.js';

/**
 * The least noise that is assumed, as a share of the contrast. No PSF is more accurate than this,
 * and float32 resolves little more.
 */
const LEAST_NOISE = 1e-3;

/** The share of the light that may be clipped with no warning. */
const MOST_LOST = 0.01;
const CLIPPED =
  'Deblurring gathered light into peaks that are too bright for the element type, so they were clipped. To keep them, convert the image to float32 first.';

export interface Deblurring {
  kernel: BlurKernel;
  prior: Prior;
  isPeriodic: boolean;
  /** Whether each solve is a block of a file. */
  isTiled: boolean;
  nonNegative?: boolean;
  saturation?: number;
}

function imagingOf(
  { kernel, nonNegative, saturation }: Deblurring,
  scene: Scene,
  isCounted: boolean,
): Imaging {
  const { mean, least, contrast, typicalNoise } = scene;
  // If a camera's read noise has taken counts below 0, they are shifted so that the least is 0.
  const offset = isCounted ? Math.min(least, 0) : mean;
  return {
    kernel,
    offset,
    unit: contrast,
    countLevel: isCounted ? mean - offset || contrast : undefined,
    saturation: saturation ?? scene.saturation,
    nonNegative: nonNegative ?? (isCounted || (kernel.isVolume && least >= 0)),
    typicalNoise,
  };
}

const NO_SCENE: Scene = {
  mean: 0,
  least: 0,
  contrast: 1,
  bright: 0,
  saturation: Infinity,
  rounding: 0,
};

export function deblurMethod(deblurring: Deblurring, scene = NO_SCENE, isCounted = false): Method {
  const { kernel, prior, isPeriodic } = deblurring;
  const imaging = imagingOf(deblurring, scene, isCounted);
  const { unit, countLevel } = imaging;
  const gain = Math.sqrt(kernel.values.reduce((sum, value) => sum + value ** 2, 0));
  // For counts, the solver scales the Poisson loss by the mean count. The user's lambda refers to
  // the unscaled loss.
  const level = prior.power === 1 ? countLevel : undefined;
  const power = level ? 0 : prior.power;
  // The Poisson loss gives bright features less weight than those at the mean count, so lambda is
  // lowered to suit their noise.
  const share = countLevel ? Math.sqrt(Math.min(countLevel / scene.bright, 1)) : 1;
  /** A lambda in the solver's units, times this, is in those of the job's planes. */
  const lambdaUnit = ({ image }: ImageJob): number =>
    level ? unit / level : (unit / image.encoding.scale) ** power;

  async function solve(job: ImageJob, lambdas: number[], pixels: NumericArray): Promise<Solution> {
    const { image, encoding } = job.image;
    const blocks = planBlocks(sidesOf(job), colourCount(image), kernel, isPeriodic);
    // The noise has been measured, and alpha stays as it is.
    job.image.pixels.drop();
    pixels.set(image.data);
    const solutions: Solution[] = [];
    let lost = 0;
    for (const [index, block] of blocks.entries()) {
      await withScope(async (scope) => {
        const problem = await poseBlock(job, block, imaging, {
          run: partOf(job.run, index, blocks.length),
          scope,
        });
        const { x, ...solution } = await prior.solve(problem, {
          ...job.settings,
          start: problem.observed,
          lambdas,
          gain,
        });
        lost += await storeBlock(job, block, imaging, x, pixels);
        solutions.push(solution);
      });
    }
    // An 8-bit photograph's highlights are meant to be clipped.
    const isMeasured = kernel.isVolume || pixels.BYTES_PER_ELEMENT > 1;
    // Blocks overlap, so their objectives add up to more than the whole's.
    const [{ objective }] = solutions;
    const isWhole = blocks.length === 1 && !deblurring.isTiled && objective !== undefined;
    return {
      ...combine(solutions.map(({ iterations, gap }) => ({ iterations, gap }))),
      ...(isWhole && { objective: (objective * (unit / encoding.scale) ** 2) / (level ?? 1) }),
      ...(isMeasured &&
        lost > MOST_LOST * Math.abs(scene.mean) * pixels.length && { advice: CLIPPED }),
      ...(isCounted && { noiseModel: 'poisson' }),
    };
  }

  return {
    power,
    takesSparsity: false,
    followsNoise: false,
    isInverse: true,
    usualStack: kernel.isVolume ? 'volume' : 'planes',
    hasSlabs: false,
    margin: marginFor(Math.max(...kernel.sides), false),
    cut: anyBands,
    adapt: (sample, settings, counts) =>
      deblurMethod(deblurring, surveyScene(sample, settings), counts),
    reviseNoise: (job, height) => reviseNoise(job, height, imaging, scene.rounding),
    choose: (job) =>
      job.noise.map(({ likelyVariance }) => {
        const noise = scene.typicalNoise ?? Math.sqrt(likelyVariance) * job.image.encoding.scale;
        const deviation = Math.max(Math.max(noise, scene.rounding) / unit, LEAST_NOISE);
        return prior.lambdaFor(deviation, gain) * share * lambdaUnit(job);
      }),
    solve: (job, { lambdas }, pixels) =>
      solve(
        job,
        lambdas.map((lambda) => lambda / lambdaUnit(job)),
        pixels,
      ),
  };
}
