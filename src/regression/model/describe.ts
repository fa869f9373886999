// The description of a model that its summary, plots and report share.
import { type Cell, formatCount, formatMembers, formatNumber } from '../../core/display.js';
import { describeValue } from '../../core/errors.js';
import { listNames } from '../../core/names.js';
import type { Cluster } from '../types.js';
import type { ModelFields } from './fields.js';
import { countColumns, outputNames } from './outputs.js';
import { FACTOR_NAMES } from './tariff.js';

/** Whether any coefficients share a value. Only then is there reason to speak of clusters. */
export function hasTies({ clusters }: ModelFields): boolean {
  return clusters.some(({ members }) => members.length > 1);
}

/** By the values that were penalised, which under `standardize` can be compared across units. */
export function largestFirst({ clusters }: ModelFields): Cluster[] {
  return clusters.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value));
}

function describeSurvival({
  survivalColumns,
  eventCodes,
  baseline = [],
}: ModelFields): string | undefined {
  const count = baseline.length > 1 ? formatCount(baseline.length, 'stratum', 'strata') : undefined;
  if (!survivalColumns) return count;
  const { time, event, start, strata } = survivalColumns;
  const span = start === undefined ? time : `${start} to ${time}`;
  const label = describeValue(eventCodes?.event);
  return `${span}, with an event where ${event} is ${label}${count ? `, in ${count} of ${strata}` : ''}`;
}

export function describeResponse(model: ModelFields): string | undefined {
  const { response, responses, classes, intercepts } = model;
  if (model.baseline) return describeSurvival(model);
  if (!classes) return responses ? listNames(responses) : response;
  const labels = intercepts
    ? `${formatCount(classes.length, 'class', 'classes')} (${listNames(classes)})`
    : `${describeValue(classes[1])} is 1, and ${describeValue(classes[0])} is 0`;
  return response === undefined ? labels : `${response}: ${labels}`;
}

export function describeStrengths({ options }: ModelFields): Record<string, Cell | undefined> {
  const { lambda1, lambda2, lambda, alpha, fuse } = options;
  return fuse ? { lambda } : { lambda1, lambda2, lambda, alpha };
}

export function describeIntercepts(model: ModelFields): Record<string, Cell> {
  const { options, intercept, intercepts, baseline, interceptErrors } = model;
  const withError = (value: number, at: number): string => {
    const error = interceptErrors?.[at];
    return formatNumber(value) + (error ? ` ± ${formatNumber(error, 3)}` : '');
  };
  if (!options.intercept || baseline) return {};
  if (intercepts) return { intercepts: listNames(Array.from(intercepts, withError)) };
  return {
    intercept: interceptErrors ? withError(intercept, 0) : intercept,
    ...(options.fuse && FACTOR_NAMES[options.loss] && { base: Math.exp(intercept) }),
  };
}

export const STANDARD_ERROR_NOTE =
  'The standard errors ignore the selection: they take the zeros and ties as known, though these data chose them. So they are too small, and no test of an effect.';

/** The columns of a table with a row for each cluster. The first is in the units of the data. */
export function coefficientColumns(
  model: ModelFields,
  maxRuns?: number,
): Record<string, (cluster: Cluster) => Cell> {
  const { coefficients, featureNames, options } = model;
  const [columns, outputs] = [countColumns(model), outputNames(model)];
  const nameOf = (at: number): string => featureNames?.[at % columns] ?? String(at % columns);
  const outputColumn = outputs && {
    [model.classes ? 'class' : 'response']: ({ members }: Cluster) =>
      listNames([...new Set(members.map((at) => outputs[Math.floor(at / columns)]))]),
  };
  // Where a cluster shares a magnitude, the names of its negative members carry the sign.
  const signOf = ({ value }: Cluster, column: number): number =>
    coefficients[column] * value < 0 ? -1 : 1;
  const { standardErrors } = model;
  // Under `standardize` the members of a cluster differ by their scales, and the first stands for them.
  const errorColumn = standardErrors && {
    'standard error': ({ members }: Cluster) => standardErrors[members[0]] ?? '',
  };
  if (!hasTies(model)) {
    return {
      coefficient: ({ members }) => coefficients[members[0]],
      ...errorColumn,
      ...(model.baseline && {
        'hazard ratio': ({ members }: Cluster) => Math.exp(coefficients[members[0]]),
      }),
      ...(options.standardize && {
        standardised: (cluster: Cluster) => cluster.value * signOf(cluster, cluster.members[0]),
      }),
      ...outputColumn,
      column: ({ members }) => nameOf(members[0]),
    };
  }
  return {
    coefficient(cluster) {
      const values = Float64Array.from(
        cluster.members,
        (column) => coefficients[column] * signOf(cluster, column),
      ).sort();
      const [low, high] = [values[0], values[values.length - 1]].map((end) => formatNumber(end));
      return low === high ? values[0] : `${low} to ${high}`;
    },
    ...errorColumn,
    ...(options.standardize && { standardised: ({ value }: Cluster) => value }),
    size: ({ members }) => members.length,
    ...outputColumn,
    columns: (cluster) =>
      formatMembers(
        cluster.members,
        Array.from(coefficients, (_, at) => `${signOf(cluster, at) < 0 ? '-' : ''}${nameOf(at)}`),
        maxRuns,
      ),
  };
}
