// The command, unbundled, with a worker whose chunks each hold the thread until the file "go" is in its folder.
import { existsSync, writeSync } from 'node:fs';
import { GridSolver } from '../../dist/src/queue/grid/solver.js';

const { solve } = GridSolver.prototype;
GridSolver.prototype.solve = function (...job) {
  writeSync(2, 'Holding the thread.\n');
  while (!existsSync('go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  return solve.apply(this, job);
};
await import('../../dist/src/cli/start.js');
