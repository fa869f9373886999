import { solveCertified } from '../../../solvers/image/certified.js';
import { solveReweighted } from '../../../solvers/image/reweighted.js';
import type { ImageMethod } from '../types.js';
import { cosineMethod } from './cosines.js';
import { solveDifferences } from './differences.js';
import type { Method } from './method.js';
import { minimiseRisk } from './risk.js';

/** BAR's λ/σ². Below 1 it keeps specks of noise, and well above it loses faint edges. */
const BAR_RATIO = 1.1;

const totalVariation = (isotropic: boolean): Method => ({
  power: 1,
  takesSparsity: true,
  followsNoise: false,
  choose: (job) => minimiseRisk(job, isotropic),
  solve: solveDifferences(solveCertified, { isotropic, sharesGap: true }),
});

export const METHODS: Record<ImageMethod, Method> = {
  tv: totalVariation(false),
  'tv-isotropic': totalVariation(true),
  bar: {
    power: 2,
    takesSparsity: true,
    followsNoise: false,
    choose: ({ noise }) => noise.map(({ variance }) => BAR_RATIO * variance),
    solve: solveDifferences(solveReweighted),
  },
  'bar-dct': cosineMethod,
};
