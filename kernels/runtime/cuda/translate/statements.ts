import { type Callable, type Meaning, type Scope, translate, typeOf } from './expressions.js';
import { binary } from './operators.js';
import type { Expression, FunctionSyntax, Statement, Variable } from './syntax.js';
import { refuse } from './tokens.js';
import { asType, BOOL, concrete, type Helpers, type Type, type Value, VOID } from './values.js';

/** Loops this short are written out, so that the arrays that they index stay in registers. */
const UNROLLED_PASSES = 16;

/** The value that a variable starts with, in its type. A `const` may stay abstract. */
export function initialValue(scope: Scope, { kind, name, type, value }: Variable): Value {
  const declared = type && typeOf(scope, type);
  if (!value) {
    return declared ? { type: declared, code: '{}' } : refuse(`${name} has no type and no value`);
  }
  const given = translate(scope, value);
  return declared ? asType(given, declared) : kind === 'const' ? given : concrete(given);
}

const indent = (code: string): string => code.replace(/^/gm, '  ');

/** Writes one function, whose locals hide the names of the `outer` scope. */
class FunctionWriter implements Scope {
  readonly helpers: Helpers;
  hasEffects = false;
  private readonly blocks = [new Map<string, Meaning>()];
  private locals = 0;

  constructor(
    private readonly outer: Scope,
    private readonly result: Type,
  ) {
    this.helpers = outer.helpers;
  }

  find(name: string): Meaning | undefined {
    return this.blocks.findLast((block) => block.has(name))?.get(name) ?? this.outer.find(name);
  }

  /**
   * Locals get a numbered suffix, since in C++ a name is already in scope in its own initialiser.
   */
  declare(name: string, type: Type, isMutable = false): string {
    const code = `${name}_${this.locals++}`;
    this.blocks
      .at(-1)
      ?.set(name, { value: { type, code, place: isMutable ? 'local' : undefined } });
    return `[[maybe_unused]] ${isMutable ? '' : 'const '}${type.name} ${code}`;
  }

  block(body: Statement[]): string {
    const lines = this.nested(() => body.map((statement) => this.statement(statement)));
    return `{\n${indent(lines.join('\n'))}\n}`;
  }

  private nested<Result>(write: () => Result): Result {
    this.blocks.push(new Map());
    const result = write();
    this.blocks.pop();
    return result;
  }

  private noted(value: Value): Value {
    this.hasEffects ||= Boolean(value.hasEffects);
    return value;
  }

  private expression(syntax: Expression, type?: Type): string {
    const value = this.noted(translate(this, syntax));
    return (type ? asType(value, type) : value).code;
  }

  private variable(syntax: Variable): string {
    if (syntax.kind === 'alias' || syntax.space) refuse(`${syntax.name} must be outside functions`);
    const value = this.noted(initialValue(this, syntax));
    if (syntax.kind !== 'const') {
      return `${this.declare(syntax.name, value.type, syntax.kind === 'var')} = ${value.code}`;
    }
    this.blocks.at(-1)?.set(syntax.name, { value });
    return '';
  }

  private assignment(syntax: Extract<Statement, { kind: 'assign' }>): string {
    const [target, given] = [syntax.target, syntax.value].map((side) =>
      this.noted(translate(this, side)),
    );
    const { type, place } = target;
    if (!place || type.kind === 'atomic') refuse(`${target.code} cannot be assigned to`);
    this.hasEffects ||= place === 'outer';
    const assignTo = (code: string): string => {
      const { operator } = syntax;
      const value = operator ? binary(this.helpers, operator, [{ type, code }, given]) : given;
      return `${code} = ${asType(value, type).code}`;
    };
    if (!target.hasEffects && !given.hasEffects) return assignTo(target.code);
    // WGSL evaluates the target once, and before the value.
    return `[&] { ${type.name}& target = ${target.code}; ${assignTo('target')}; }()`;
  }

  /** A statement that may stand in the head of a `for`, and so has no semicolon. */
  private simple(syntax: Statement | undefined): string {
    if (!syntax) return '';
    if (syntax.kind === 'assign') return this.assignment(syntax);
    if (syntax.kind === 'evaluate') return `(void)${this.expression(syntax.value as Expression)}`;
    return this.variable(syntax as Variable);
  }

  private loop({ start, test, step, body }: Extract<Statement, { kind: 'for' }>): string {
    const first = start?.kind === 'var' && initialValue(this, start).constant;
    const head = [this.simple(start), test ? this.expression(test, BOOL) : '', this.simple(step)];
    const isCounted =
      typeof first === 'number' && test?.kind === 'operator' && test.operator === '<';
    const end = isCounted ? translate(this, test.operands[1]).constant : undefined;
    const isShort = end !== undefined && end - Number(first) <= UNROLLED_PASSES;
    return `${isShort ? '#pragma unroll\n' : ''}for (${head.join('; ')}) ${this.block(body)}`;
  }

  private statement(syntax: Statement): string {
    switch (syntax.kind) {
      case 'block':
        return this.block(syntax.body);
      case 'if': {
        const first = `if (${this.expression(syntax.test, BOOL)}) ${this.block(syntax.body)}`;
        return syntax.otherwise ? `${first} else ${this.block(syntax.otherwise)}` : first;
      }
      case 'for':
        return this.nested(() => this.loop(syntax));
      case 'return':
      case 'break':
      case 'continue':
        return `${syntax.kind}${syntax.value ? ` ${this.expression(syntax.value, this.result)}` : ''};`;
      default:
        return `${this.simple(syntax)};`;
    }
  }
}

export function writeFunction(outer: Scope, syntax: FunctionSyntax): Callable & { code: string } {
  const result = syntax.result ? typeOf(outer, syntax.result) : VOID;
  const writer = new FunctionWriter(outer, result);
  const parameters = syntax.parameters.map(({ type }) => typeOf(outer, type));
  const declared = syntax.parameters.map(({ name }, at) => writer.declare(name, parameters[at]));
  const name = `${syntax.name}_`;
  const code = `INLINE ${result.name} ${name}(${declared.join(', ')}) ${writer.block(syntax.body)}`;
  return { name, parameters, result, code, hasEffects: writer.hasEffects };
}
