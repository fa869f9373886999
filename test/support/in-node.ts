// What suites that run side by side in Node need so as not to waste the cores.
import { createRequire } from 'node:module';
import { threadPool } from '../../kernels/runtime/wasm/runtime.js';

// Other suites use the other cores. A pool that is told it has one core keeps its threads, but lets
// them sleep between tasks. They spin as usual in the processes and pages that tests start.
const pool = threadPool();
const { resize } = Object.getPrototypeOf(pool);
pool.resize = (support, threads) => resize.call(pool, support && { ...support, cores: 1 }, threads);

// Node's build of the cpu backend is ES5, whose stand-in for `...` runs for each element of a slice.
// The same package has the same source as ES2017. Processes that tests start load the usual one.
const require = createRequire(import.meta.url);
const [usual, modern] = ['', '/dist/tf-backend-cpu.es2017.js'].map((file) =>
  require.resolve(`@tensorflow/tfjs-backend-cpu${file}`),
);
require(modern);
require.cache[usual] = require.cache[modern];
