// Reads the values of a saved model. An error names the field at fault.
import { checkBoolean, checkNumber, invalidOption, type NumberRange } from '../../core/options.js';

export type Fields = Record<string, unknown>;

export function object(name: string, value: unknown): Fields {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Fields;
  throw invalidOption(name, 'an object', value);
}

export function list<Item>(
  name: string,
  value: unknown,
  read: (name: string, item: unknown) => Item,
): Item[] {
  if (!Array.isArray(value)) throw invalidOption(name, 'an array', value);
  return Array.from(value, (item, index) => read(`${name}[${index}]`, item));
}

export function number(name: string, value: unknown, range?: NumberRange): number {
  if (value === undefined) throw invalidOption(name, 'a number', value);
  return checkNumber(name, value as number, range);
}

export function flag(name: string, value: unknown): boolean {
  if (value === undefined) throw invalidOption(name, 'true or false', value);
  return checkBoolean(name, value as boolean, false);
}

export function text(name: string, value: unknown): string {
  if (typeof value !== 'string') throw invalidOption(name, 'a string', value);
  return value;
}

/** JSON writes a number that is not finite as null. */
export const optionalNumber = (name: string, value: unknown): number | undefined =>
  value === undefined || value === null ? undefined : number(name, value);
