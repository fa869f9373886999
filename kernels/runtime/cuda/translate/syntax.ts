// Parses the part of WGSL that kernels may use. It has no structs, pointers, attributes, `switch` or `loop`.
import { isNumber, Tokens } from './tokens.js';

/** A variable, a function or a type, such as `array<f32, 8>`. */
export interface Name {
  kind: 'name';
  name: string;
  parameters: Expression[];
}

export type Expression =
  | Name
  | { kind: 'number'; text: string }
  | { kind: 'call'; callee: Name; operands: Expression[] }
  | { kind: 'operator'; operator: string; operands: Expression[] }
  | { kind: 'index'; owner: Expression; index: Expression }
  | { kind: 'member'; owner: Expression; member: string };

export interface Variable {
  kind: 'const' | 'let' | 'var' | 'alias';
  name: string;
  space?: string;
  type?: Name;
  value?: Expression;
}

export type Statement =
  | Variable
  | { kind: 'assign'; target: Expression; operator?: string; value: Expression }
  | { kind: 'evaluate' | 'return' | 'break' | 'continue'; value?: Expression }
  | { kind: 'block'; body: Statement[] }
  | { kind: 'if'; test: Expression; body: Statement[]; otherwise?: Statement[] }
  | { kind: 'for'; start?: Statement; test?: Expression; step?: Statement; body: Statement[] };

export interface FunctionSyntax {
  kind: 'fn';
  name: string;
  parameters: { name: string; type: Name }[];
  result?: Name;
  body: Statement[];
}

/** Loosest first. WGSL demands brackets wherever its order would differ from C's. */
const PRECEDENCE = ['||', '&&', '|', '^', '&', '== != < <= > >=', '<< >>', '+ -', '* / %'].map(
  (level) => level.split(' '),
);
const ADDITIVE = PRECEDENCE.length - 2;
const TAKES_PARAMETERS = /^(vec\d|mat\dx\d|array|atomic|bitcast)$/;

function parseName(tokens: Tokens): Name {
  const name = tokens.name();
  const hasParameters = TAKES_PARAMETERS.test(name) && tokens.accept('<');
  const parameters = hasParameters ? tokens.list('>', () => parseExpression(tokens, ADDITIVE)) : [];
  return { kind: 'name', name, parameters };
}

function parsePrimary(tokens: Tokens): Expression {
  if (isNumber(tokens.peek())) return { kind: 'number', text: tokens.take() };
  if (tokens.accept('(')) {
    const inner = parseExpression(tokens);
    tokens.expect(')');
    return inner;
  }
  const callee = parseName(tokens);
  if (!tokens.accept('(')) return callee;
  return { kind: 'call', callee, operands: tokens.list(')', () => parseExpression(tokens)) };
}

function parseUnary(tokens: Tokens): Expression {
  if (['-', '!', '~', '&'].includes(tokens.peek())) {
    return { kind: 'operator', operator: tokens.take(), operands: [parseUnary(tokens)] };
  }
  for (let owner = parsePrimary(tokens); ;) {
    if (tokens.accept('.')) owner = { kind: 'member', owner, member: tokens.name() };
    else if (tokens.accept('[')) {
      owner = { kind: 'index', owner, index: parseExpression(tokens) };
      tokens.expect(']');
    } else return owner;
  }
}

function parseExpression(tokens: Tokens, level = 0): Expression {
  if (level === PRECEDENCE.length) return parseUnary(tokens);
  let left = parseExpression(tokens, level + 1);
  while (PRECEDENCE[level].includes(tokens.peek())) {
    const operator = tokens.take();
    left = { kind: 'operator', operator, operands: [left, parseExpression(tokens, level + 1)] };
  }
  return left;
}

const startsVariable = (tokens: Tokens): boolean => /^(const|let|var|alias)$/.test(tokens.peek());

function parseVariable(tokens: Tokens): Variable {
  const kind = tokens.take() as Variable['kind'];
  const [space] = tokens.accept('<') ? tokens.list('>', () => tokens.name()) : [];
  const name = tokens.name();
  const type = tokens.accept(':') ? parseName(tokens) : undefined;
  const value = tokens.accept('=') ? parseExpression(tokens) : undefined;
  return { kind, name, space, type, value };
}

/** A statement that may stand in the head of a `for`. */
function parseSimpleStatement(tokens: Tokens): Statement {
  if (startsVariable(tokens)) return parseVariable(tokens);
  const target = parseUnary(tokens);
  if (/^(\+\+|--)$/.test(tokens.peek())) {
    const value: Expression = { kind: 'number', text: '1' };
    return { kind: 'assign', target, operator: tokens.take()[0], value };
  }
  if (/^([-+*/%&|^]|<<|>>)?=$/.test(tokens.peek())) {
    const operator = tokens.take().slice(0, -1) || undefined;
    return { kind: 'assign', target, operator, value: parseExpression(tokens) };
  }
  return target.kind === 'call' ? { kind: 'evaluate', value: target } : tokens.unexpected();
}

/** Something that may be left out, and the symbol that ends it. */
function optional<Part>(
  tokens: Tokens,
  parse: (tokens: Tokens) => Part,
  end: string,
): Part | undefined {
  const part = tokens.peek() === end ? undefined : parse(tokens);
  tokens.expect(end);
  return part;
}

function parseStatement(tokens: Tokens): Statement {
  if (tokens.peek() === '{') return { kind: 'block', body: parseBlock(tokens) };
  if (tokens.accept('if')) {
    const [test, body] = [parseExpression(tokens), parseBlock(tokens)];
    if (!tokens.accept('else')) return { kind: 'if', test, body };
    const otherwise = tokens.peek() === 'if' ? [parseStatement(tokens)] : parseBlock(tokens);
    return { kind: 'if', test, body, otherwise };
  }
  if (tokens.accept('while')) {
    return { kind: 'for', test: parseExpression(tokens), body: parseBlock(tokens) };
  }
  if (tokens.accept('for')) {
    tokens.expect('(');
    const start = optional(tokens, parseSimpleStatement, ';');
    const test = optional(tokens, parseExpression, ';');
    const step = optional(tokens, parseSimpleStatement, ')');
    return { kind: 'for', start, test, step, body: parseBlock(tokens) };
  }
  if (/^(return|break|continue)$/.test(tokens.peek())) {
    const kind = tokens.take() as 'return' | 'break' | 'continue';
    return { kind, value: optional(tokens, parseExpression, ';') };
  }
  return optional(tokens, parseSimpleStatement, ';') ?? { kind: 'block', body: [] };
}

function parseBlock(tokens: Tokens): Statement[] {
  const body: Statement[] = [];
  tokens.expect('{');
  while (!tokens.accept('}')) body.push(parseStatement(tokens));
  return body;
}

function parseFunction(tokens: Tokens): FunctionSyntax {
  tokens.expect('fn');
  const name = tokens.name();
  tokens.expect('(');
  const parameters = tokens.list(')', () => {
    const name = tokens.name();
    tokens.expect(':');
    return { name, type: parseName(tokens) };
  });
  const result = tokens.accept('->') ? parseName(tokens) : undefined;
  return { kind: 'fn', name, parameters, result, body: parseBlock(tokens) };
}

export function parse(source: string): (Variable | FunctionSyntax)[] {
  const tokens = new Tokens(source);
  const declarations: (Variable | FunctionSyntax)[] = [];
  while (tokens.peek()) {
    if (startsVariable(tokens)) {
      declarations.push(parseVariable(tokens));
      tokens.expect(';');
    } else declarations.push(parseFunction(tokens));
  }
  return declarations;
}
