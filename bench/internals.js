// What benchmarks watch inside the library. It is built into dist/bundle, so that they get the very
// objects that `fusefit` uses. The package leaves it out.
export { Stream } from '../dist/kernels/runtime/cuda/stream.js';
export { Script } from '../dist/kernels/runtime/scripts/script.js';
export { ThreadPool } from '../dist/kernels/runtime/wasm/threads.js';
export { cuda } from '../dist/src/backends/cuda.js';
export { webgpu } from '../dist/src/backends/webgpu.js';
export { grainModel, WEIGHTS } from '../dist/src/denoise/image/noise/belief.js';
export { ChunkRunner } from '../dist/src/regression/tuning/chunks/runner.js';
