import type { FaultWatch } from '../../kernels/runtime/fault.js';

export type OwnBackend = 'wasm' | 'cpu' | 'webgl' | 'webgpu' | 'cuda' | 'tensorflow';

export type BackendChoice = 'auto' | OwnBackend;

/** One of fusefit's backends, or the tfjs name of another that the user made active. */
export type BackendName = OwnBackend | (string & {});

export interface BackendInfo {
  name: BackendName;
  /** What the solvers run on, for people to read. */
  device: string;
  /** False for a software adapter, and for TensorFlow that found no GPU. */
  isGpu: boolean;
}

export interface BackendOptions {
  /** Threads for the WebAssembly kernels. The default is one a core, within a container's CPU quota. */
  threads?: number;
  /** Which NVIDIA card `cuda` uses, from 0. */
  card?: number;
}

export interface Backend {
  /** The name under which tfjs registers it. */
  tfjsName: string;
  /** Makes it the active tfjs backend, or throws with the remedy. */
  start(options?: BackendOptions): Promise<BackendInfo>;
  /** Whether it is worth starting in search of a GPU. Quick, and prints nothing. */
  mayHaveGpu?(): Promise<boolean>;
  faultWatch?: FaultWatch;
}
