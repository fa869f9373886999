// Nesterov's extrapolation of the dual, between bursts of sweeps. Projecting onto discs undoes
// over-relaxation, so isotropic sweeps alone are slow where λ is large; with this they need a third
// as many. The anisotropic ones are already accelerated, and diverge under it.
import type * as tf from '@tensorflow/tfjs-core';
import type { PlanePenalty } from '../../../kernels/tensor/image/common/model.js';
import { weightedSum } from '../../../kernels/tensor/image/weighted-sum/index.js';
import { runKernel } from './checkpoints.js';
import type { TiledPlane } from './tiled-plane.js';

/** Shorter bursts need fewer sweeps, but a burst's loads and stores cost as much as five. */
const SWEEPS_PER_BURST = 12;
/** Past this, the iterates overshoot. */
const LARGEST_MOMENTUM = 0.9;
/** A larger colour image has no room in WebAssembly memory for a second dual. */
export const MOST_EDGES_WITH_MOMENTUM = 2 ** 27;

export class Momentum {
  private previous: tf.Tensor3D[] = [];
  private bursts = 0;

  constructor(private readonly plane: TiledPlane) {}

  /** Ends on a sweep, so the dual is feasible. */
  async sweep(penalty: PlanePenalty, relaxations: number[]): Promise<void> {
    const bursts = Math.max(Math.round(relaxations.length / SWEEPS_PER_BURST), 1);
    const startOf = (burst: number): number => Math.round((burst * relaxations.length) / bursts);
    for (let burst = 0; burst < bursts; burst++) {
      await this.leap();
      await this.plane.sweep(penalty, relaxations.slice(startOf(burst), startOf(burst + 1)));
    }
  }

  /** Forgets the direction, and frees its memory. */
  restart(): void {
    this.plane.scope.release(...this.previous.splice(0));
    this.bursts = 0;
  }

  private async leap(): Promise<void> {
    const { duals, scope } = this.plane;
    const momentum = Math.min(this.bursts / (this.bursts + 2), LARGEST_MOMENTUM);
    for (const [tile, current] of duals.entries()) {
      const previous = this.previous[tile];
      const weights = previous ? [1 + momentum, -momentum] : [1, 0];
      const [ahead] = await runKernel(this.plane, () =>
        weightedSum({ first: current, second: previous ?? current }, { weights }),
      );
      duals[tile] = ahead as tf.Tensor3D;
      scope.release(previous);
      this.previous[tile] = current;
    }
    if (duals.length > 0) this.bursts++;
  }
}
