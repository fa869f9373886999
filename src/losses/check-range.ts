import { invalidInput } from '../core/errors.js';

/** A `checkResponse` that names the first value that is not allowed. `need` ends the message. */
export function checkRange(
  isAllowed: (y: number) => boolean,
  need: string,
): (y: Float64Array, name: string) => void {
  return (y, name) => {
    const stray = y.findIndex((value) => !isAllowed(value));
    if (stray >= 0) throw invalidInput(`${name}[${stray}] is ${y[stray]}, but ${need}`);
  };
}
