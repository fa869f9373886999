import { refuse } from './tokens.js';
import {
  ABSTRACT_FLOAT,
  ABSTRACT_INTEGER,
  asType,
  BOOL,
  concrete,
  constantOf,
  elementsOf,
  F32,
  type Helpers,
  listFrom,
  U32,
  unify,
  type Value,
} from './values.js';

type Fold = (left: number, right: number) => number;

const ARITHMETIC: Record<string, Fold> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
};
const SHIFTS: Record<string, Fold> = {
  '<<': (left, right) => left * 2 ** right,
  '>>': (left, right) => Math.floor(left / 2 ** right),
};
const isComparison = (operator: string): boolean => /^([<>]=?|[=!]=)$/.test(operator);

/**
 * Folds constants, since abstract numbers have more digits than float32, and the sizes of arrays
 * must be known during translation.
 */
function fold(operator: string, operands: Value[]): Value | undefined {
  const [left, right] = operands.map(({ constant }) => constant);
  const apply = ARITHMETIC[operator] ?? SHIFTS[operator];
  if (left === undefined || right === undefined || !apply) return undefined;
  const types = operands.map(({ type }) => type);
  const isAbstract = types.every(({ kind }) => kind === 'abstract');
  if (isAbstract && types.includes(ABSTRACT_FLOAT)) {
    return operator in SHIFTS ? undefined : constantOf(ABSTRACT_FLOAT, apply(left, right));
  }
  if (operator in SHIFTS && types[0] !== ABSTRACT_INTEGER) return undefined;
  const type = isAbstract || operator in SHIFTS ? ABSTRACT_INTEGER : unify(operands)[0].type;
  return type === F32 ? undefined : constantOf(type, Math.trunc(apply(left, right)));
}

function scalarOperation(
  operator: string,
  [{ type, code: left }, { code: right }]: Value[],
): Value {
  if (isComparison(operator)) return { type: BOOL, code: `(${left} ${operator} ${right})` };
  if (type === (operator in ARITHMETIC ? BOOL : F32)) refuse(`${type.name} has no ${operator}`);
  if (operator === '%' && type === F32) return { type, code: `fmodf(${left}, ${right})` };
  // A shift is by its count's last five bits, and may move a bit into the sign.
  if (operator === '<<')
    return { type, code: `${type.name}(unsigned(${left}) << (${right} & 31u))` };
  if (operator === '>>') return { type, code: `(${left} >> (${right} & 31u))` };
  return { type, code: `${type === BOOL ? 'bool' : ''}(${left} ${operator} ${right})` };
}

/** Σ leftᵢ · rightᵢ, over the elements of a vector or the columns of a matrix. */
export function sumOfProducts(helpers: Helpers, operands: Value[]): Value {
  return helpers.call(operands, (parameters) => {
    const [left, right] = parameters.map(elementsOf);
    if (left.length !== right.length || left.length === 0) refuse('a product needs equal sizes');
    return left
      .map((factor, at) => binary(helpers, '*', [factor, right[at]]))
      .reduce((sum, term) => binary(helpers, '+', [sum, term]));
  });
}

function matrixProduct(helpers: Helpers, operands: Value[]): Value {
  if (operands[1].type.kind === 'vector') return sumOfProducts(helpers, operands);
  return helpers.call(operands, ([left, right]) =>
    listFrom(
      left.type.kind,
      elementsOf(right).map((column) => sumOfProducts(helpers, [left, column])),
    ),
  );
}

export function binary(helpers: Helpers, operator: string, operands: Value[]): Value {
  if (operator === '&&' || operator === '||') {
    const [left, right] = operands.map((operand) => asType(operand, BOOL));
    const hasEffects = left.hasEffects || right.hasEffects;
    return { type: BOOL, code: `(${left.code} ${operator} ${right.code})`, hasEffects };
  }
  const folded = fold(operator, operands);
  if (folded) return folded;
  const kinds = operands.map(({ type }) => type.kind);
  if (operator === '*' && kinds.includes('matrix') && operands.every(({ type }) => type.size)) {
    return matrixProduct(helpers, operands);
  }
  const typed =
    operator in SHIFTS ? [concrete(operands[0]), unify([operands[1]], U32)[0]] : unify(operands);
  return helpers.map(typed, (scalars) => scalarOperation(operator, scalars));
}

export function unary(helpers: Helpers, operator: string, operand: Value): Value {
  if (operator === '-' && operand.constant !== undefined) {
    return constantOf(operand.type, -operand.constant);
  }
  return helpers.map([concrete(operand)], ([{ type, code }]) => {
    const isAllowed =
      operator === '!' ? type === BOOL : type !== BOOL && (operator === '-' || type !== F32);
    return isAllowed
      ? { type, code: `(${operator}${code})` }
      : refuse(`${type.name} has no ${operator}`);
  });
}
