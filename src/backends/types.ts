import type { FaultWatch } from '../../kernels/runtime/shader.js';

export type OwnBackend = 'wasm' | 'cpu' | 'webgl' | 'webgpu' | 'cuda';

export type BackendChoice = 'auto' | OwnBackend;

/** One of fusefit's backends, or the tfjs name of another that the user made active. */
export type BackendName = OwnBackend | (string & {});

export interface BackendInfo {
  name: BackendName;
  /** What the solvers run on, for people to read. */
  device: string;
  /** False for a software adapter, and for CUDA that found no GPU. */
  isGpu: boolean;
}

export interface Backend {
  /** The name under which tfjs registers it. */
  tfjsName: string;
  /** Makes it the active tfjs backend, or throws with the remedy. */
  start(): Promise<BackendInfo>;
  /** Whether it is worth starting in search of a GPU. Quick, and prints nothing. */
  mayHaveGpu?(): Promise<boolean>;
  faultWatch?: FaultWatch;
}
