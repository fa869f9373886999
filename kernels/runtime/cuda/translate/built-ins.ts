// WGSL's own functions, and the constructors of its types.
import { binary, sumOfProducts } from './operators.js';
import { refuse } from './tokens.js';
import {
  asType,
  BOOL,
  concrete,
  constantOf,
  elementsOf,
  F32,
  type Helpers,
  I32,
  inOrder,
  listFrom,
  scalarOf,
  type Type,
  U32,
  unify,
  type Value,
  VOID,
} from './values.js';

type Formula = (...operands: string[]) => string;

/** CUDA has these under the same name with an `f`. */
const C_NAMES = 'exp exp2 log log2 sqrt floor ceil trunc sin cos tan tanh atan'.split(' ');

/** Each formula's `length` is its number of operands. */
const ON_REALS: Record<string, Formula> = {
  ...Object.fromEntries(C_NAMES.map((name) => [name, (x: string) => `${name}f(${x})`])),
  abs: (x) => `fabsf(${x})`,
  clamp: (x, low, high) => `fminf(fmaxf(${x}, ${low}), ${high})`,
  fma: (x, y, z) => `fmaf(${x}, ${y}, ${z})`,
  fract: (x) => `(${x} - floorf(${x}))`,
  inverseSqrt: (x) => `rsqrtf(${x})`,
  max: (x, y) => `fmaxf(${x}, ${y})`,
  min: (x, y) => `fminf(${x}, ${y})`,
  mix: (x, y, share) => `(${x} * (1.0f - ${share}) + ${y} * ${share})`,
  pow: (x, y) => `powf(${x}, ${y})`,
  round: (x) => `rintf(${x})`,
  saturate: (x) => `fminf(fmaxf(${x}, 0.0f), 1.0f)`,
  sign: (x) => `float((${x} > 0.0f) - (${x} < 0.0f))`,
  step: (edge, x) => `float(${edge} <= ${x})`,
};

const ON_INTEGERS: Record<string, Formula> = {
  abs: (x) => `(${x} > 0 ? ${x} : 0 - ${x})`,
  clamp: (x, low, high) => `min(max(${x}, ${low}), ${high})`,
  max: (x, y) => `max(${x}, ${y})`,
  min: (x, y) => `min(${x}, ${y})`,
  sign: (x) => `((${x} > 0) - (${x} < 0))`,
};

function mathematical(helpers: Helpers, name: string, given: Value[]): Value {
  const operands = unify(given, name in ON_INTEGERS ? I32 : F32);
  const type = scalarOf(operands[0].type);
  const formula = (type === F32 ? ON_REALS : ON_INTEGERS)[name];
  if (formula?.length !== operands.length) refuse(`${name} does not take these operands`);
  return helpers.map(operands, (scalars) =>
    helpers.call(scalars, (named) => ({ type, code: formula(...named.map(({ code }) => code)) })),
  );
}

function select(helpers: Helpers, [no, yes, test]: Value[]): Value {
  const choose = ([no, yes, test]: Value[]): Value => ({
    type: no.type,
    code: `(${asType(test, BOOL).code} ? ${asType(yes, no.type).code} : ${no.code})`,
  });
  const operands = [...unify([no, yes]), test];
  return test.type === BOOL ? inOrder(operands, choose) : helpers.map(operands, choose);
}

const joinedBy =
  (operator: string) =>
  (helpers: Helpers, [flags]: Value[]): Value =>
    flags.type === BOOL
      ? flags
      : helpers.call([flags], ([vector]) =>
          elementsOf(vector).reduce((left, right) => binary(helpers, operator, [left, right])),
        );

function length(helpers: Helpers, [given]: Value[]): Value {
  if (!given.type.size) return mathematical(helpers, 'abs', [given]);
  return helpers.call([given], ([vector]) =>
    mathematical(helpers, 'sqrt', [sumOfProducts(helpers, [vector, vector])]),
  );
}

function transpose(helpers: Helpers, operands: Value[]): Value {
  return helpers.call(operands, ([matrix]) => {
    const columns = elementsOf(matrix).map(elementsOf);
    const rowAt = (_: Value, row: number): Value =>
      listFrom(
        'vector',
        columns.map((column) => column[row]),
      );
    return listFrom('matrix', columns[0].map(rowAt));
  });
}

const barrier = (): Value => ({ type: VOID, code: '__syncthreads()', hasEffects: true });

/**
 * `workgroupUniformLoad`. Its operand is the variable itself, since `&`, the only source of
 * pointers, translates to that.
 */
function uniformLoad(_: Helpers, [{ type, code }]: Value[]): Value {
  const load = `const ${type.name} value = ${code};`;
  const body = `__syncthreads(); ${load} __syncthreads(); return value;`;
  return { type, code: `([&] { ${body} }())`, hasEffects: true };
}

const atomic =
  (name: string) =>
  (_: Helpers, [target, operand = constantOf(target.type.element as Type, 0)]: Value[]): Value => {
    if (target.type.kind !== 'atomic') refuse(`${target.code} is not atomic`);
    const type = target.type.element as Type;
    return {
      type,
      code: `${name}(&${target.code}, ${asType(operand, type).code})`,
      hasEffects: true,
    };
  };

const SPECIAL: Record<string, (helpers: Helpers, operands: Value[]) => Value> = {
  select,
  length,
  transpose,
  all: joinedBy('&&'),
  any: joinedBy('||'),
  dot: sumOfProducts,
  workgroupBarrier: barrier,
  storageBarrier: barrier,
  workgroupUniformLoad: uniformLoad,
  atomicLoad: atomic('atomicOr'),
  atomicStore: atomic('atomicExch'),
  atomicAdd: atomic('atomicAdd'),
  atomicMax: atomic('atomicMax'),
  atomicMin: atomic('atomicMin'),
  atomicOr: atomic('atomicOr'),
};

export function callBuiltIn(helpers: Helpers, name: string, operands: Value[]): Value {
  if (Object.hasOwn(SPECIAL, name)) return SPECIAL[name](helpers, operands);
  if (Object.hasOwn(ON_REALS, name)) return mathematical(helpers, name, operands);
  return refuse(`there is no function ${name}`);
}

/** The same bits, as scalars of another type. */
export function bitcast(helpers: Helpers, target: Type, value: Value): Value {
  const type = scalarOf(target);
  return helpers.map([concrete(value)], ([{ type: from, code }]) => {
    if ((from === F32) === (type === F32)) return { type, code: `${type.name}(${code})` };
    if (type === F32) return { type, code: `__uint_as_float(unsigned(${code}))` };
    return { type, code: `${type.name}(__float_as_uint(${code}))` };
  });
}

function convert(helpers: Helpers, type: Type, value: Value): Value {
  if (value.constant !== undefined && value.type !== F32 && (type !== U32 || value.constant >= 0)) {
    return constantOf(
      type,
      type === I32 || type === U32 ? Math.trunc(value.constant) : value.constant,
    );
  }
  return helpers.map([concrete(value)], ([{ type: from, code }]) => {
    // A plain cast of a value out of range is undefined, where WGSL takes the nearest.
    const rounded = type === I32 ? '__float2int_rz' : type === U32 ? '__float2uint_rz' : type.name;
    return { type, code: `${from === F32 ? rounded : type.name}(${code})` };
  });
}

function constructVector(helpers: Helpers, type: Type, given: Value[]): Value {
  const element = type.element as Type;
  if (given.length === 1 && given[0].type.size) return convert(helpers, element, given[0]);
  const operands = given.map((value) => (value.type.size ? value : asType(value, element)));
  if (operands.length === type.size) return listFrom('vector', operands);
  return helpers.call(operands, (parts) => {
    const elements = parts.flatMap((part) => (part.type.size ? elementsOf(part) : part));
    return listFrom('vector', parts.length === 1 ? new Array(type.size).fill(parts[0]) : elements);
  });
}

function constructFrom(helpers: Helpers, type: Type, operands: Value[]): Value {
  if (type.kind === 'scalar') return convert(helpers, type, operands[0]);
  if (type.kind === 'vector') return constructVector(helpers, type, operands);
  const element = type.element as Type;
  if (type.kind === 'array' || operands.length === type.size) {
    return listFrom(
      type.kind,
      operands.map((operand) => asType(operand, element)),
    );
  }
  const rows = element.size as number;
  const columns = Array.from({ length: operands.length / rows }, (_, column) =>
    constructVector(helpers, element, operands.slice(column * rows, (column + 1) * rows)),
  );
  return listFrom('matrix', columns);
}

export function construct(helpers: Helpers, type: Type, operands: Value[]): Value {
  if (operands.length === 0) return { type, code: `${type.name}{}` };
  return asType(constructFrom(helpers, type, operands), type);
}
