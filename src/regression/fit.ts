import type { Matrix } from '../core/matrix.js';
import { solve } from '../core/run.js';
import { fitModel } from './fit-models.js';
import { readJob } from './input/job.js';
import type { Model } from './model/model.js';
import { STRENGTH_NAMES } from './input/penalty-table.js';
import { loadRegression, sizeOf } from './regression.js';
import { readGridPoint } from './input/strengths.js';
import type { FitOptions, ResponseInput } from './types.js';

export async function fit(X: Matrix, y: ResponseInput, options: FitOptions = {}): Promise<Model> {
  const job = await readJob('fit', X, y, options, STRENGTH_NAMES);
  return solve(
    options,
    async (run, scope) => {
      const point = readGridPoint(job, options, run);
      return fitModel(await loadRegression(job, run, scope), point);
    },
    sizeOf(job),
  );
}
