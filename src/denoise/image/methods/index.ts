import type { Volume } from '../../../../kernels/tensor/image/common/model.js';
import { FusefitError } from '../../../core/errors.js';
import { checkChoice } from '../../../core/options.js';
import { solveCertified } from '../../../solvers/image/certified.js';
import { solveReweighted } from '../../../solvers/image/reweighted.js';
import { planTiles } from '../../../solvers/image/tiling.js';
import type { AnyImageOptions, ImageMethod } from '../types.js';
import { cosineMethod } from './cosines.js';
import { solveDifferences } from './differences.js';
import type { Method } from './method.js';
import { minimiseRisk } from './risk.js';

/** BAR's λ/σ². Below 1 it keeps specks of noise, and well above it loses faint edges. */
const BAR_RATIO = 1.1;

/**
 * A voxel has more edges than a pixel, so λ is lowered by the square of their ratio. On
 * bench/images/phantom.js, the square beats the first power by 1 dB.
 */
function barRatio(volume?: Volume): number {
  const [right, below, behind] = volume?.weights ?? [1, 1, 0];
  return BAR_RATIO * Math.min(2 / (right + below + behind), 1) ** 2;
}

/**
 * A block's margin. In theory a cut affects the whole image, but in practice its effect dies out
 * across a few flat regions.
 */
const DIFFERENCES_MARGIN = 64;

const totalVariation = (isotropic: boolean): Method => ({
  power: 1,
  takesSparsity: true,
  followsNoise: false,
  usualStack: isotropic ? 'planes' : 'volume',
  hasSlabs: true,
  margin: DIFFERENCES_MARGIN,
  cut: planTiles,
  choose: (job) => minimiseRisk(job, isotropic),
  solve: solveDifferences(solveCertified, { isotropic, sharesGap: true }),
});

const METHODS: Record<ImageMethod, Method> = {
  tv: totalVariation(false),
  'tv-isotropic': totalVariation(true),
  bar: {
    power: 2,
    takesSparsity: true,
    followsNoise: false,
    usualStack: 'volume',
    hasSlabs: true,
    margin: DIFFERENCES_MARGIN,
    cut: planTiles,
    choose: ({ noise, volume }) => noise.map(({ variance }) => barRatio(volume) * variance),
    solve: solveDifferences(solveReweighted),
  },
  'bar-dct': cosineMethod,
};

export function readMethod({ method: name = 'tv', sparsity = 0 }: AnyImageOptions): Method {
  const method = METHODS[checkChoice('method', name, Object.keys(METHODS) as ImageMethod[])];
  if (sparsity === 0 || method.takesSparsity) return method;
  throw new FusefitError(
    'INVALID_OPTION',
    `${name} has no sparsity. Leave it out, or use tv or bar.`,
  );
}
