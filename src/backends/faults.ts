import { FusefitError } from '../../kernels/runtime/error.js';
import { DeviceError, type Fault, type FaultWatch } from '../../kernels/runtime/fault.js';

type Reports = Promise<Fault | undefined>[];

/** The reports that each solve in progress must read. One backend is in use at a time. */
const watchers = new Set<Reports>();

/**
 * Returns the result of some work or throws its error. If the device reported a fault or caused the
 * error, throws a `DeviceError` instead.
 */
function resultOrThrow<Result>(
  backend: string,
  watch: FaultWatch,
  outcome: PromiseSettledResult<Result>,
  reported: Fault | undefined,
): Result {
  const thrown: unknown = outcome.status === 'rejected' ? outcome.reason : undefined;
  const isForeign = thrown instanceof Error && !(thrown instanceof FusefitError);
  const fault = reported ?? (isForeign ? watch.recognise(thrown.message) : undefined);
  if (fault) throw new DeviceError(backend, fault, reported ? fault.detail : thrown);
  if (outcome.status === 'rejected') throw thrown;
  return outcome.value;
}

/**
 * Ends the watch, and passes any fault to every solve but the `spared` one, since a device does not
 * say whose command failed.
 */
function report(watch: FaultWatch, spared?: Reports): void {
  const fault = watch.end();
  for (const watcher of watchers) if (watcher !== spared) watcher.push(fault);
}

/**
 * Runs a solve, and throws in place of its outcome if the device failed meanwhile. A fault fails every
 * solve that overlaps it.
 */
export async function failOnFaults<Result>(
  backend: string,
  watch: FaultWatch,
  work: () => Promise<Result>,
  spared?: Reports,
): Promise<Result> {
  const reports: Reports = [];
  if (watchers.size === 0) watch.begin();
  watchers.add(reports);
  const [outcome] = await Promise.allSettled([work()]);

  report(watch, watchers.size === 2 ? spared : undefined);
  watchers.delete(reports);
  if (watchers.size > 0) watch.begin();
  return resultOrThrow(backend, watch, outcome, (await Promise.all(reports)).find(Boolean));
}

/**
 * The same for a part of a solve, which may catch the error and go on without the device. The
 * enclosing solve is spared the fault only if no other solve is running.
 */
export function failPartOnFaults<Result>(
  backend: string,
  watch: FaultWatch,
  work: () => Promise<Result>,
): Promise<Result> {
  // A fault from before this part still fails the whole solve.
  report(watch);
  watch.begin();
  return failOnFaults(backend, watch, work, watchers.size === 1 ? [...watchers][0] : undefined);
}
