import { FusefitError } from '../../kernels/runtime/error.js';

export { FusefitError, type FusefitErrorCode } from '../../kernels/runtime/error.js';

export function invalidInput(message: string, options?: ErrorOptions): FusefitError {
  return new FusefitError('INVALID_INPUT', message, options);
}

/** A user's value as it should appear in a message. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  }
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `the BigInt ${value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  const type = value.constructor?.name;
  return type && type !== 'Object' ? `an instance of ${type}` : 'an object';
}
