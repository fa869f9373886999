import { firstLine, FusefitError } from './error.js';

/** GPUs report most faults late and out of band, having given zeros meanwhile. */
export interface FaultWatch {
  begin(): void;
  /** Describes the first fault since `begin`, if there was one. */
  end(): Promise<Fault | undefined>;
  /** The fault behind the message of an error that tfjs has thrown, if it is the device's. */
  recognise(message: string): Fault | undefined;
}

export interface Fault {
  /** A `lost` device can be opened again. A `spoilt` one cannot, in this process. */
  kind: 'lost' | 'spoilt' | 'memory' | 'rejected' | 'limit';
  detail: string;
}

function explain(backend: string, fault: Fault): string {
  const detail = firstLine(fault.detail);
  return {
    lost: `was lost (${detail}). Call useBackend('${backend}') for a new one, or use wasm.`,
    spoilt: `has faulted (${detail}), and its driver refuses all further work from this process. Start the program again, or call useBackend('wasm').`,
    memory: `ran out of memory (${detail}). Make the problem smaller, or use the wasm backend.`,
    rejected: `rejected a shader, a buffer or an operation (${detail}). Use the wasm backend for this problem.`,
    limit: `cannot take a problem of this size (${detail}). Use the wasm backend for it.`,
  }[fault.kind];
}

export class DeviceError extends FusefitError {
  constructor(
    backend: string,
    readonly fault: Fault,
    cause: unknown = fault.detail,
  ) {
    const code = fault.kind === 'limit' ? 'TOO_LARGE' : 'BACKEND_FAILED';
    super(code, `The ${backend} device ${explain(backend, fault)}`, { cause });
  }
}
