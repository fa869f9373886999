// WGSL's types, and expressions that have been turned into C++.
import { refuse } from './tokens.js';

export interface Type {
  /** An abstract number is a literal or a constant, which takes the type of what it meets. */
  kind: 'void' | 'abstract' | 'scalar' | 'atomic' | 'vector' | 'matrix' | 'array' | 'buffer';
  /** The type's name in C++. */
  name: string;
  element?: Type;
  size?: number;
}

export const [F32, I32, U32, BOOL] = ['float', 'int', 'unsigned', 'bool'].map((name): Type => ({
  kind: 'scalar',
  name,
}));
export const [ABSTRACT_FLOAT, ABSTRACT_INTEGER] = ['a real constant', 'a whole constant'].map(
  (name): Type => ({ kind: 'abstract', name }),
);
export const VOID: Type = { kind: 'void', name: 'void' };

/** Vectors, matrices (of column vectors) and arrays are all one C++ template. */
export function listOf(kind: Type['kind'], element: Type, size: number): Type {
  return { kind, name: `Array<${element.name}, ${size}>`, element, size };
}

export const scalarOf = (type: Type): Type => (type.element ? scalarOf(type.element) : type);

export interface Value {
  type: Type;
  code: string;
  /** Set for a scalar whose value is known during translation. */
  constant?: number;
  /** Set for something that can be assigned to: a local variable, or one that outlives the call. */
  place?: 'local' | 'outer';
  /** Whether evaluating it changes a variable or waits for other lanes, so that its order matters. */
  hasEffects?: boolean;
}

function literal(type: Type, value: number): string {
  if (type === BOOL) return String(Boolean(value));
  if (type === F32) {
    if (!Number.isFinite(Math.fround(value))) refuse(`${value} is too large for f32`);
    return `${Math.fround(value).toExponential()}f`;
  }
  if (value !== (type === U32 ? value >>> 0 : value | 0)) refuse(`${value} is no ${type.name}`);
  // C++ reads −2³¹ as a negated long.
  return type === U32 ? `${value}u` : value === -(2 ** 31) ? `${value + 1} - 1` : `${value}`;
}

export function constantOf(type: Type, constant: number): Value {
  const code = type.kind === 'abstract' ? '' : literal(type, constant);
  return { type, constant, code: constant < 0 ? `(${code})` : code };
}

/** Gives an abstract number this type. Any other value must have it already. */
export function asType(value: Value, type: Type): Value {
  const fits = value.type === ABSTRACT_INTEGER ? [F32, I32, U32] : [F32];
  if (value.type.kind === 'abstract' && fits.includes(type)) {
    return constantOf(type, value.constant as number);
  }
  if (value.type.kind === type.kind && value.type.name === type.name) return value;
  return refuse(`${value.type.name} stands where ${type.name} should, in "${value.code}"`);
}

/**
 * Converts abstract numbers to the scalar type of the other values, which must agree. If all are
 * abstract, integers become `usual`.
 */
export function unify(values: Value[], usual = I32): Value[] {
  const concrete = values.filter(({ type }) => type.kind !== 'abstract');
  const isReal = values.some(({ type }) => type === ABSTRACT_FLOAT);
  const scalar = concrete[0] ? scalarOf(concrete[0].type) : isReal ? F32 : usual;
  return values.map((value) => (scalarOf(value.type) === scalar ? value : asType(value, scalar)));
}

export const concrete = (value: Value): Value => unify([value])[0];

export function elementOf({ type, code, place, hasEffects }: Value, at: number): Value {
  if (!(at >= 0 && at < (type.size ?? 0))) refuse(`${type.name} has no element ${at}`);
  return { type: type.element as Type, code: `${code}.at[${at}]`, place, hasEffects };
}

export function elementsOf(value: Value): Value[] {
  return Array.from({ length: value.type.size ?? 0 }, (_, at) => elementOf(value, at));
}

/** C++ evaluates a list in braces from left to right, as WGSL does. */
export function listFrom(kind: Type['kind'], elements: Value[]): Value {
  const type = listOf(kind, elements[0].type, elements.length);
  const codes = elements.map((element) => asType(element, elements[0].type).code);
  const hasEffects = elements.some((element) => element.hasEffects);
  return { type, code: `${type.name}{{${codes.join(', ')}}}`, hasEffects };
}

/** Combines operands, and fixes their order where it could matter: C++ leaves it open. */
export function inOrder(operands: Value[], combine: (operands: Value[]) => Value): Value {
  if (!operands.some(({ hasEffects }) => hasEffects)) return combine(operands);
  if (operands.length === 1) return { ...combine(operands), hasEffects: true };
  const { type, code } = combine(operands.map(({ type }, at) => ({ type, code: `t${at}` })));
  const steps = operands.map(({ type, code }, at) => `const ${type.name} t${at} = ${code};`);
  return { type, code: `([&] { ${steps.join(' ')} return ${code}; }())`, hasEffects: true };
}

/** Small C++ functions, made as they are needed. They are written out: loops in them stall NVRTC. */
export class Helpers {
  /** Each comes after those that it calls. */
  readonly definitions: string[] = [];
  private readonly names = new Map<string, string>();

  /** `body` may use its parameters any number of times: each operand is evaluated once. */
  call(operands: Value[], body: (parameters: Value[]) => Value): Value {
    const parameters = operands.map(({ type }, at) => ({ type, code: `p${at}` }));
    const { type, code } = body(parameters);
    const declared = parameters.map(({ type, code }) => `${type.name} ${code}`);
    const definition = `(${declared.join(', ')}) { return ${code}; }`;
    const name = this.names.get(definition) ?? `helper${this.names.size}`;
    if (!this.names.has(definition))
      this.definitions.push(`INLINE ${type.name} ${name}${definition}`);
    this.names.set(definition, name);
    return inOrder(operands, (given) => ({
      type,
      code: `${name}(${given.map(({ code }) => code).join(', ')})`,
    }));
  }

  /**
   * Applies an operation on scalars to each element of vectors or matrices. A scalar operand is
   * broadcast.
   */
  map(operands: Value[], operation: (scalars: Value[]) => Value): Value {
    const lists = operands.map(({ type }) => type).filter(({ kind }) => kind !== 'scalar');
    if (lists.length === 0) return inOrder(operands, operation);
    const [{ kind, size, name }] = lists;
    const isAlike = lists.every((type) => type.kind === kind && type.size === size);
    if (!isAlike || (kind !== 'vector' && kind !== 'matrix')) refuse(`${name} does not fit here`);
    return this.call(operands, (parameters) => {
      const elementAt = (_: unknown, at: number): Value =>
        this.map(
          parameters.map((value) => (value.type.size ? elementOf(value, at) : value)),
          operation,
        );
      return listFrom(kind, Array.from({ length: size as number }, elementAt));
    });
  }
}
