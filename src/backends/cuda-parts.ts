// What only the CUDA backend needs, loaded when it starts. In a split bundle this is an entry point too.
import './bundled-require.js';

export { createBackend } from '../../kernels/runtime/cuda/backend.js';
export { openCard } from '../../kernels/runtime/cuda/card.js';
export { registerStockKernels } from '../../kernels/tensor/stock/index.js';
