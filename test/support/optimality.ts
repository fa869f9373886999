// The objectives of the API written out naively, and a slow check of their optimality conditions.
import { dot, largest, range, sum } from './regression.js';

const unit = (size, at, value = 1) => range(size, (column) => (column === at ? value : 0));
const combine = (a, b, sign) => a.map((value, at) => value + sign * b[at]);
const allPairs = (size) =>
  range(size).flatMap((i) => range(size - i - 1, (step) => [i, i + 1 + step]));

function differenceRows(structure, size) {
  if (structure.kind === 'matrix') return structure.rows;
  if (structure.kind !== 'chain') {
    return (structure.edges ?? allPairs(size)).map(([i, j]) =>
      combine(unit(size, j), unit(size, i), -1),
    );
  }
  let rows = range(size, (at) => unit(size, at));
  for (let order = 0; order < (structure.order ?? 1); order++) {
    rows = rows.slice(1).map((row, at) => combine(row, rows[at], -1));
  }
  return rows;
}

/** For each penalty: whether each lambda's terms are absolute or squared, and the default D. */
const FORMS = {
  lasso: ['absolute'],
  ridge: [undefined, 'squared'],
  'elastic-net': ['absolute', 'squared'],
  'smooth-lasso': ['absolute', 'squared', { kind: 'chain' }],
  'sparse-ridge-fusion': ['absolute', 'squared', { kind: 'chain', order: 2 }],
  'local-constancy': ['squared', 'squared', { kind: 'chain' }],
  'local-linearity': ['squared', 'squared', { kind: 'chain', order: 2 }],
  'fused-lasso': ['absolute', 'absolute', { kind: 'chain' }],
  'generalized-lasso': ['absolute', 'absolute'],
  'clustered-lasso': ['absolute', 'absolute', { kind: 'pairs' }],
  oscar: ['absolute', 'absolute', { kind: 'pairs' }],
  'group-lasso': ['absolute', 'norm'],
  'absolute-fused-lasso': ['absolute', 'magnitudes', { kind: 'chain' }],
  bar: ['counted'],
  'fused-bar': ['counted', 'counted', { kind: 'chain' }],
};

export const hasLambda = (penalty, which) => Boolean(FORMS[penalty][which - 1]);

/** The rows of D, one for each fusion weight. */
export function fusionRows({ penalty, groups, structure = FORMS[penalty][2] }, size) {
  if (groups)
    return [...new Set(groups)].map((own) => groups.map((label) => Number(label === own)));
  return structure ? differenceRows(structure, size) : range(size, (at) => unit(size, at));
}

/** Terms weight · |row·β|, ½ weight · (row·β)², and weight · ‖β‖ over a row's ones. */
function penaltyTerms(options, size) {
  const { penalty, lambda1 = 0, lambda2 = 0, coefficientWeights, fusionWeights } = options;
  const [first, second] = FORMS[penalty];
  const sparsity = range(size, (at) => ({
    kind: first,
    isFirst: true,
    row: unit(size, at),
    weight: lambda1 * (coefficientWeights?.[at] ?? 1),
  }));
  const fusion = fusionRows(options, size).flatMap((row, at) => {
    const weight = lambda2 * (fusionWeights?.[at] ?? 1);
    if (second === 'norm') return [{ kind: second, row, weight: weight * Math.sqrt(sum(row)) }];
    if (penalty !== 'oscar') return [{ kind: second, row, weight }];
    // max(|a|, |b|) = (|a − b| + |a + b|)/2
    return [row, row.map(Math.abs)].map((half) => ({
      kind: second,
      row: half,
      weight: weight / 2,
    }));
  });
  return [...sparsity, ...fusion].filter(({ weight }) => weight > 0);
}

/**
 * Minimises the norm of `gradient` over the subgradients of the terms that are 0, by coordinate
 * descent.
 */
function absorb(gradient, terms, enough) {
  const multipliers = terms.map(() => 0);
  const entries = terms.map(({ row }) => [...row.entries()].filter(([, value]) => value !== 0));
  for (let sweep = 0; sweep < 50_000 && largest(gradient) > enough; sweep++) {
    terms.forEach(({ kind, weight, least = -weight }, term) => {
      if (kind === 'norm') {
        const wanted = entries[term].map(
          ([at], own) => (multipliers[term][own] ?? 0) - gradient[at],
        );
        const next = wanted.map(
          (value) => value && value * Math.min(weight / Math.hypot(...wanted), 1),
        );
        entries[term].forEach(([at], own) => (gradient[at] = next[own] - wanted[own]));
        multipliers[term] = next;
        return;
      }
      let [product, squares] = [0, 0];
      for (const [at, value] of entries[term])
        [product, squares] = [product + value * gradient[at], squares + value ** 2];
      const next = Math.min(Math.max(multipliers[term] - product / (squares || 1), least), weight);
      for (const [at, value] of entries[term]) gradient[at] += (next - multipliers[term]) * value;
      multipliers[term] = next;
    });
  }
}

const LOSSES = {
  squared: { mean: (eta) => eta, value: (y, eta) => (y - eta) ** 2 / 2 },
  logistic: {
    mean: (eta) => 1 / (1 + Math.exp(-eta)),
    value: (y, eta) => Math.max(eta, 0) - y * eta + Math.log1p(Math.exp(-Math.abs(eta))),
  },
  poisson: { mean: Math.exp, value: (y, eta) => Math.exp(eta) - y * eta },
};

/** An active bound may have a multiplier of any size. A violated bound throws. */
function reachedBounds({ lower = null, upper = null }, coefficients, outputs) {
  return Object.entries({ [-1]: lower, 1: upper }).flatMap(([side, bounds]) =>
    range(coefficients.length).flatMap((at) => {
      const bound =
        (Array.isArray(bounds) ? bounds[at % (coefficients.length / outputs)] : bounds) ??
        side * Infinity;
      if (side * coefficients[at] > side * bound)
        throw new Error(`Coefficient ${at} is out of bounds`);
      const row = unit(coefficients.length, at, Number(side));
      return coefficients[at] === bound ? [{ row, least: 0, weight: Infinity }] : [];
    }),
  );
}

/** The terms of each output in turn. Under `grouped`, a column's λ₁ terms become one. */
function termsOfOutputs(options, size, outputs) {
  const columns = size / outputs;
  const spread = (row, some) =>
    range(outputs).flatMap((output) => row.map((entry) => (some(output) ? entry : 0)));
  return penaltyTerms(options, columns).flatMap((term) =>
    options.grouped && term.isFirst && term.kind !== 'squared'
      ? [
          {
            ...term,
            kind: term.kind === 'counted' ? 'counted norm' : 'norm',
            row: spread(term.row, () => true),
          },
        ]
      : range(outputs, (own) => ({ ...term, row: spread(term.row, (output) => output === own) })),
  );
}

/**
 * Adds to `gradient` the penalty's subgradient that leaves it shortest, and returns the penalty's value. BAR's
 * terms get the slopes of its fixed point. Those on magnitudes take β's signs, and at 0 those that the loss favours.
 */
export function addPenalty(options, beta, gradient, enough, outputs = 1, coefficients = beta) {
  const free = reachedBounds(options, coefficients, outputs);
  const signs = beta.map((value, at) => Math.sign(value || -gradient[at]));
  let total = 0;
  for (const term of termsOfOutputs(options, beta.length, outputs)) {
    if (term.kind === 'magnitudes') {
      Object.assign(term, {
        kind: 'absolute',
        row: term.row.map((entry, at) => entry * signs[at]),
      });
      term.row.forEach((entry, at) => {
        if (entry && beta[at] === 0)
          free.push({ row: unit(beta.length, at, -signs[at]), least: 0, weight: Infinity });
      });
    }
    const { kind, row, weight } = term;
    const [isNorm, isCounted] = [kind.endsWith('norm'), kind.startsWith('counted')];
    const value = isNorm ? Math.hypot(...beta.filter((_, at) => row[at])) : dot(row, beta);
    const entries = row.filter((entry) => entry !== 0).map(Math.abs);
    const isExact =
      isNorm ||
      (!options.standardize &&
        entries.length <= 2 &&
        entries.every((entry) => entry === entries[0]));
    const isZero =
      Math.abs(value) <= (isExact ? 0 : 1e-13 * dot(row.map(Math.abs), beta.map(Math.abs)));
    if (kind !== 'squared' && isZero) {
      free.push({ kind: isNorm ? 'norm' : 'absolute', row, weight: isCounted ? Infinity : weight });
      continue;
    }
    const slope = kind === 'squared' ? value : isCounted ? 1 / value : Math.sign(value);
    total += weight * slope * value * (kind === 'squared' || isCounted ? 0.5 : 1);
    row.forEach(
      (entry, at) => (gradient[at] += weight * slope * entry * (isNorm ? beta[at] / value : 1)),
    );
  }
  absorb(gradient, free, enough);
  return total;
}

/**
 * The objective at a model, and its shortest subgradient relative to the gradient at 0. Zeros and
 * ties must be exact, unless standardising, which the model has undone, or a longer row rounds them.
 */
export function judge({ X, y }, options, { coefficients, intercept }) {
  const { weights = y.map(() => 1), offset, standardize } = options;
  const loss = LOSSES[options.loss ?? 'squared'];
  const mean = (values) =>
    values[0] +
    dot(
      weights,
      values.map((value) => value - values[0]),
    ) /
      sum(weights);
  const columns = range(coefficients.length, (at) => X.map((row) => row[at]));
  const centers = columns.map((column) => (options.intercept === false ? 0 : mean(column)));
  const spreads = columns.map((column) => {
    const [center, kept] = [mean(column), column.filter((_, row) => weights[row] > 0)];
    const varies = standardize && kept.some((value) => value !== kept[0]);
    return varies ? Math.sqrt(mean(column.map((value) => (value - center) ** 2))) : 1;
  });
  const beta = range(coefficients.length, (at) => coefficients[at] * spreads[at]);
  const predictors = X.map((row, at) => intercept + dot(row, coefficients) + (offset?.[at] ?? 0));
  const losses = predictors.map((eta, row) => weights[row] && loss.value(y[row], eta));
  const slopes = predictors.map(
    (eta, row) => weights[row] && weights[row] * (loss.mean(eta) - y[row]),
  );
  const correlate = (values) =>
    columns.map(
      (column, at) =>
        dot(
          column.map((value) => value - centers[at]),
          values,
        ) / spreads[at],
    );
  const baseline = options.intercept === false ? loss.mean(0) : mean(y);
  const nullSlopes = y.map((value, row) => weights[row] * (baseline - value));
  const scale = largest(correlate(nullSlopes)) + 1e-3 * largest(nullSlopes) || 1;

  const gradient = correlate(slopes);
  const objective =
    dot(weights, losses) + addPenalty(options, beta, gradient, 1e-9 * scale, 1, coefficients);
  const interceptViolation =
    options.intercept === false ? 0 : Math.abs(sum(slopes)) / (sum(nullSlopes.map(Math.abs)) || 1);
  return { objective, violation: Math.max(largest(gradient) / scale, interceptViolation) };
}
