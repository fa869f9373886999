import { useBackend } from 'fusefit';
import { ChunkRunner, Script, ThreadPool } from '../../dist/bundle/internals.js';

/**
 * Times a cross-validation on one thread. `serial` is the share spent neither in a chunk nor in a kernel of
 * several tasks. `speedUp` models `cores` threads, among which each round of chunks, and each such kernel,
 * is shared evenly, but takes no less than its longest task.
 */
export async function serialShare(call, cores) {
  await useBackend('wasm', { threads: 1 });
  const [{ run: runRound }, { run: runKernel }, { solve }] = [Script, ThreadPool, ChunkRunner].map(
    ({ prototype }) => Object.getOwnPropertyDescriptors(prototype),
  );
  let [shared, modelled, round] = [0, 0, undefined];
  const add = (total, longest) => {
    shared += total;
    modelled += Math.max(total / cores, longest);
  };
  Script.prototype.run = async function (...given) {
    const times = (round = []);
    await runRound.value.apply(this, given);
    add(
      times.reduce((sum, time) => sum + time, 0),
      Math.max(0, ...times),
    );
    round = undefined;
  };
  ChunkRunner.prototype.solve = async function (chunk) {
    const start = performance.now();
    const fits = await solve.value.call(this, chunk);
    round.push(performance.now() - start);
    return fits;
  };
  ThreadPool.prototype.run = function (target, tasks, numbers) {
    if (round || !(tasks > 1)) return runKernel.value.call(this, target, tasks, numbers);
    const start = performance.now();
    runKernel.value.call(this, target, tasks, numbers);
    const time = performance.now() - start;
    add(time, time / tasks);
  };

  const start = performance.now();
  const result = await call();
  const whole = performance.now() - start;
  Script.prototype.run = runRound.value;
  ThreadPool.prototype.run = runKernel.value;
  ChunkRunner.prototype.solve = solve.value;
  const serial = whole - shared;
  return {
    result,
    seconds: whole / 1000,
    serial: serial / whole,
    speedUp: whole / (serial + modelled),
  };
}
