import type { FaultWatch } from '../../kernels/runtime/fault.js';

/** A backend that fusefit can start. */
export type OwnBackend = 'wasm' | 'cpu' | 'webgl' | 'webgpu' | 'cuda' | 'tensorflow';

/** What `useBackend` takes. `auto` prefers a hardware GPU, and otherwise takes `wasm`. */
export type BackendChoice = 'auto' | OwnBackend;

/** One of fusefit's backends, or the tfjs name of another that the user made active. */
export type BackendName = OwnBackend | (string & {});

/** The backend that `useBackend` started. */
export interface BackendInfo {
  /** The backend's name. After `auto`, it is the one that was chosen. */
  name: BackendName;
  /** What the solvers run on, for people to read. */
  device: string;
  /** False for a software adapter, and for TensorFlow that found no GPU. */
  isGpu: boolean;
}

/** The options of `useBackend`. */
export interface BackendOptions {
  /**
   * The number of threads for WebAssembly, which does the float64 work on every backend. The
   * default is one for each core, and on Linux at most the whole cores of a container's CPU quota.
   * A thread starts only once it has work.
   */
  threads?: number;
  /**
   * Which NVIDIA card to use among those in `CUDA_VISIBLE_DEVICES`, from 0. With `auto`, it selects
   * `cuda`. Your tensors follow a change of card. Default 0.
   */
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
