// A model has an output for each class or response, or else one. Its coefficients run output after output.
import type { ModelFields } from './fields.js';

type Layout = Pick<ModelFields, 'coefficients' | 'intercepts'>;

export const countOutputs = ({ intercepts }: Layout): number => intercepts?.length ?? 1;

/** The columns of X. */
export const countColumns = (model: Layout): number =>
  model.coefficients.length / countOutputs(model);

/** The classes or responses, if there is an output for each. */
export function outputNames(model: ModelFields): string[] | undefined {
  const { intercepts, classes, responses } = model;
  if (!intercepts) return undefined;
  return classes ?? responses ?? Array.from(intercepts, (_, output) => `response ${output}`);
}

/** The part of a model that gives one of its outputs. */
export function selectOutput(model: ModelFields, output: number): ModelFields {
  const { intercepts } = model;
  if (!intercepts) return model;
  const columns = countColumns(model);
  const start = output * columns;
  const clusters = model.clusters.map(({ value, members }) => ({
    value,
    members: members.map((at) => at - start).filter((column) => column >= 0 && column < columns),
  }));
  return {
    ...model,
    coefficients: model.coefficients.subarray(start, start + columns),
    intercept: intercepts[output],
    intercepts: undefined,
    clusters: clusters.filter(({ members }) => members.length > 0),
  };
}

/** One output of values that run row after row, with `count` in each. */
export function takeOutput(values: Float64Array, output: number, count: number): Float64Array {
  return Float64Array.from(
    { length: values.length / count },
    (_, row) => values[row * count + output],
  );
}
