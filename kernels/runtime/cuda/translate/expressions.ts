import { bitcast, callBuiltIn, construct } from './built-ins.js';
import { binary, unary } from './operators.js';
import type { Expression, Name } from './syntax.js';
import { refuse } from './tokens.js';
import {
  ABSTRACT_FLOAT,
  ABSTRACT_INTEGER,
  asType,
  BOOL,
  concrete,
  constantOf,
  elementOf,
  F32,
  type Helpers,
  I32,
  inOrder,
  listFrom,
  listOf,
  scalarOf,
  type Type,
  U32,
  unify,
  type Value,
} from './values.js';

export interface Callable {
  name: string;
  parameters: Type[];
  result: Type;
  hasEffects: boolean;
}

/** What a name stands for. */
export type Meaning = { value: Value } | { type: Type } | { callable: Callable };

export interface Scope {
  helpers: Helpers;
  find(name: string): Meaning | undefined;
}

const SCALARS = new Map(Object.entries({ f32: F32, i32: I32, u32: U32, bool: BOOL }));
const SUFFIXES: Record<string, Type> = { f: F32, i: I32, u: U32 };

/** `inferred` is the element of a type that does not name one, as in `vec2(x, y)`. */
function findType(
  scope: Scope,
  { name, parameters }: Name,
  inferred?: () => Type,
): Type | undefined {
  const meaning = scope.find(name);
  if (meaning) return 'type' in meaning ? meaning.type : undefined;
  const element = (suffix = ''): Type =>
    SUFFIXES[suffix] ?? (!parameters[0] && inferred ? inferred() : typeOf(scope, parameters[0]));
  if (name === 'atomic') return { kind: 'atomic', name: element().name, element: element() };
  if (name === 'array' && parameters[1]) {
    const size =
      translate(scope, parameters[1]).constant ?? refuse("an array's size must be constant");
    return listOf('array', element(), size);
  }
  const [, columns, rows, suffix] = /^(?:vec|mat([234])x)([234])([fiu]?)$/.exec(name) ?? [];
  if (!rows) return SCALARS.get(name);
  const vector = listOf('vector', element(suffix), Number(rows));
  return columns ? listOf('matrix', vector, Number(columns)) : vector;
}

export function typeOf(scope: Scope, syntax: Expression | undefined): Type {
  if (syntax?.kind !== 'name') refuse('a type is missing');
  return findType(scope, syntax) ?? refuse(`there is no type ${syntax.name}`);
}

function numberFrom(text: string): Value {
  const isHexadecimal = text.startsWith('0x');
  const [suffix = ''] = (isHexadecimal ? /[iu]$/ : /[fiu]$/).exec(text) ?? [];
  const abstract = !isHexadecimal && /[.eE]/.test(text) ? ABSTRACT_FLOAT : ABSTRACT_INTEGER;
  return constantOf(
    SUFFIXES[suffix] ?? abstract,
    Number(text.slice(0, text.length - suffix.length)),
  );
}

function valueNamed(scope: Scope, name: string): Value {
  if (name === 'true' || name === 'false') return { type: BOOL, code: name };
  const meaning = scope.find(name);
  return meaning && 'value' in meaning ? meaning.value : refuse(`there is no value ${name}`);
}

function callFunction({ name, parameters, result, hasEffects }: Callable, given: Value[]): Value {
  if (given.length !== parameters.length) refuse(`${name} takes ${parameters.length} operands`);
  return inOrder(
    given.map((operand, at) => asType(operand, parameters[at])),
    (operands) => ({
      type: result,
      code: `${name}(${operands.map(({ code }) => code).join(', ')})`,
      hasEffects,
    }),
  );
}

function call(scope: Scope, callee: Name, operands: Value[]): Value {
  const { name, parameters } = callee;
  const meaning = scope.find(name);
  if (meaning && 'callable' in meaning) return callFunction(meaning.callable, operands);
  if (name === 'bitcast') return bitcast(scope.helpers, typeOf(scope, parameters[0]), operands[0]);
  if (name === 'array' && parameters.length === 0) return listFrom('array', unify(operands));
  const type = findType(scope, callee, () => scalarOf(unify(operands)[0].type));
  return type
    ? construct(scope.helpers, type, operands)
    : callBuiltIn(scope.helpers, name, operands);
}

function swizzle(helpers: Helpers, vector: Value, letters: string): Value {
  if (vector.type.kind !== 'vector') refuse(`${vector.code} has no member ${letters}`);
  const pick = (from: Value): Value[] =>
    [...letters].map((letter) => elementOf(from, 'xyzwrgba'.indexOf(letter) % 4));
  if (letters.length === 1) return pick(vector)[0];
  return helpers.call([vector], ([from]) => listFrom('vector', pick(from)));
}

function subscript(owner: Value, given: Value): Value {
  const { kind, element, name } = owner.type;
  const index = concrete(given);
  if (!element || ![I32, U32].includes(index.type)) refuse(`${name} has no such element`);
  if (kind !== 'buffer' && index.constant !== undefined) return elementOf(owner, index.constant);
  const hasEffects = owner.hasEffects || index.hasEffects;
  return { type: element, code: `${owner.code}[${index.code}]`, place: owner.place, hasEffects };
}

export function translate(scope: Scope, syntax: Expression): Value {
  const { helpers } = scope;
  const valuesOf = (operands: Expression[]): Value[] =>
    operands.map((operand) => translate(scope, operand));
  switch (syntax.kind) {
    case 'number':
      return numberFrom(syntax.text);
    case 'name':
      return valueNamed(scope, syntax.name);
    case 'call':
      return call(scope, syntax.callee, valuesOf(syntax.operands));
    case 'index':
      return subscript(translate(scope, syntax.owner), translate(scope, syntax.index));
    case 'member': {
      const { owner, member } = syntax;
      if (owner.kind === 'name' && owner.name === 'given')
        return valueNamed(scope, `given.${member}`);
      return swizzle(helpers, translate(scope, owner), member);
    }
    case 'operator': {
      const operands = valuesOf(syntax.operands);
      if (operands.length === 2) return binary(helpers, syntax.operator, operands);
      return syntax.operator === '&' ? operands[0] : unary(helpers, syntax.operator, operands[0]);
    }
  }
}
