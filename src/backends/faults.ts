import { FusefitError } from '../../kernels/runtime/error.js';
import type { Fault, FaultWatch } from '../../kernels/runtime/shader.js';
import { firstLine } from './errors.js';

/** The reports that each solve in progress must read. One backend is in use at a time. */
const watchers = new Set<Promise<Fault | undefined>[]>();

function explain(backend: string, fault: Fault): string {
  const detail = firstLine(fault.detail);
  return {
    lost: `was lost (${detail}). Call useBackend('${backend}') for a new one, or use wasm.`,
    memory: `ran out of memory (${detail}). Make the problem smaller, or use the wasm backend.`,
    rejected: `rejected a shader or a buffer (${detail}). Use the wasm backend for this problem.`,
  }[fault.kind];
}

/**
 * Runs `work`, and throws in place of its outcome if the device failed meanwhile. A device does not
 * say whose command failed, so a fault fails every solve that overlaps it.
 */
export async function failOnFaults<Result>(
  backend: string,
  watch: FaultWatch,
  work: () => Promise<Result>,
): Promise<Result> {
  const reports: Promise<Fault | undefined>[] = [];
  if (watchers.size === 0) watch.begin();
  watchers.add(reports);
  const [outcome] = await Promise.allSettled([work()]);

  const report = watch.end();
  for (const watcher of watchers) watcher.push(report);
  watchers.delete(reports);
  if (watchers.size > 0) watch.begin();

  const fault = (await Promise.all(reports)).find(Boolean);
  if (fault) {
    const message = `The ${backend} device ${explain(backend, fault)}`;
    throw new FusefitError('BACKEND_FAILED', message, { cause: fault.detail });
  }
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}
