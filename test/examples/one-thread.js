// Other suites have the other cores, and each thread would compile the solvers again.
import { useBackend } from 'fusefit';

await useBackend('wasm', { threads: 1 });
