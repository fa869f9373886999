import { invalidInput } from './errors.js';
import { copyVector, isNumericArray } from './vector.js';

const isList = (value: unknown): value is unknown[] =>
  Array.isArray(value) || isNumericArray(value);

/** Flattens arrays of any depth, whose lengths must agree. NaN and null come through as NaN. */
export function readNested(
  name: string,
  nested: unknown,
): { shape: number[]; values: Float64Array } {
  const shape: number[] = [];
  for (let level = nested; isList(level); level = level[0]) shape.push(level.length);
  const values = new Float64Array(shape.reduce((size, side) => size * side, 1));
  let filled = 0;
  const visit = (list: unknown, path: string, depth: number): void => {
    if (!isList(list) || list.length !== shape[depth])
      throw invalidInput(`${path} must be a list of ${shape[depth]}, as the first is.`);
    if (depth < shape.length - 1)
      return [...list].forEach((own, at) => visit(own, `${path}[${at}]`, depth + 1));
    values.set(copyVector(path, list, { allowMissing: true }), filled);
    filled += list.length;
  };
  visit(nested, name, 0);
  return { shape, values };
}
