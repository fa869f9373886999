// Turns the WGSL of a launch into one CUDA C++ kernel, and refuses what it cannot turn faithfully.
// WGSL's functions become methods of a struct, whose members are the tensors, the given numbers and
// the private variables. Unlike WGSL, CUDA forgives no index out of bounds and no integer overflow.
import type { Launch } from '../../wgsl/types.js';
import { type Meaning, type Scope, typeOf } from './expressions.js';
import { initialValue, writeFunction } from './statements.js';
import { type FunctionSyntax, parse, type Variable } from './syntax.js';
import { refuse } from './tokens.js';
import { ABSTRACT_INTEGER, constantOf, F32, Helpers, I32, type Type } from './values.js';

export { TranslationError } from './tokens.js';

const PRELUDE = `#define INLINE __device__ __forceinline__

// Aligned so that a vector of two or four is one load.
template <typename T, int N>
struct alignas(sizeof(T) * N == 8 || sizeof(T) * N == 16 ? sizeof(T) * N : alignof(T)) Array {
  T at[N];
  INLINE T& operator[](unsigned index) { __builtin_assume(index < N); return at[index]; }
  INLINE const T& operator[](unsigned index) const { __builtin_assume(index < N); return at[index]; }
};

template <typename T>
struct Buffer {
  T* at;
  unsigned size;
  INLINE T& operator[](unsigned index) const { __builtin_assume(index < size); return at[index]; }
};

template <typename T>
INLINE void clear(T& value, int, int) { value = {}; }

template <typename T, int N>
INLINE void clear(Array<T, N>& values, int lane, int lanes) {
  for (int at = lane; at < N; at += lanes) values.at[at] = {};
}`;

/** Finds the meaning of a name at the top of the source when it is first used, and writes its code. */
class Module implements Scope {
  readonly helpers = new Helpers();
  readonly parameters: string[] = [];
  readonly given: string[] = [];
  readonly members: string[] = [];
  readonly shared: { type: Type; code: string }[] = [];
  private readonly meanings = new Map<string, Meaning>();
  private readonly unread = new Map<string, Variable | FunctionSyntax>();

  constructor({ source, inputs, outputs, integers, reals, lanes }: Launch) {
    this.meanings.set('LANES', { value: constantOf(ABSTRACT_INTEGER, lanes) });
    for (const [name, { dtype }] of inputs) this.addTensor(name, dtype, false);
    for (const [name, { dtype }] of outputs) this.addTensor(name, dtype, true);
    for (const name of ['firstGroup', ...Object.keys(integers)]) this.addNumber(name, I32);
    for (const name of Object.keys(reals)) this.addNumber(name, F32);
    for (const declaration of parse(source)) {
      const { name } = declaration;
      if (this.unread.has(name) || this.meanings.has(name)) refuse(`${name} is declared twice`);
      this.unread.set(name, declaration);
    }
  }

  find(name: string): Meaning | undefined {
    const declaration = this.unread.get(name);
    if (declaration) {
      this.unread.delete(name);
      this.meanings.set(name, this.read(declaration));
    }
    return this.meanings.get(name);
  }

  private addTensor(name: string, dtype: string, isOutput: boolean): void {
    const element = dtype === 'float32' ? F32 : I32;
    const stored = `${isOutput ? '' : 'const '}${element.name}`;
    const type: Type = { kind: 'buffer', name: `Buffer<${stored}>`, element };
    // Outputs are not `__restrict__`, which would let the compiler keep a value in a register
    // across a barrier.
    this.parameters.push(
      `${stored}* ${isOutput ? '' : '__restrict__ '}${name}_at`,
      `unsigned ${name}_size`,
    );
    this.given.push(`{${name}_at, ${name}_size}`);
    this.members.push(`${type.name} ${name}_;`);
    const place = isOutput ? 'outer' : undefined;
    this.meanings.set(name, { value: { type, code: `${name}_`, place } });
  }

  private addNumber(name: string, type: Type): void {
    const code = `${name}_given`;
    this.parameters.push(`${type.name} ${code}`);
    this.given.push(code);
    this.members.push(`${type.name} ${code};`);
    this.meanings.set(`given.${name}`, { value: { type, code } });
  }

  private read(syntax: Variable | FunctionSyntax): Meaning {
    if (syntax.kind === 'fn') {
      const callable = writeFunction(this, syntax);
      this.members.push(callable.code);
      return { callable };
    }
    if (syntax.kind === 'alias') return { type: typeOf(this, syntax.value) };
    const value = initialValue(this, syntax);
    if (syntax.kind === 'const') return { value };
    const variable = { type: value.type, code: `${syntax.name}_` };
    if (syntax.space === 'workgroup') this.shared.push(variable);
    else if (syntax.space !== 'private') refuse(`${syntax.name} is neither private nor workgroup`);
    else this.members.push(`${value.type.name} ${variable.code} = ${value.code};`);
    return { value: { ...variable, place: 'outer' } };
  }
}

/** What a profiler shows. */
export const kernelName = ({ outputs }: Launch): string =>
  ['write', ...outputs.map(([name]) => name)].join('_');

/** The kernel takes a pointer and a length for each input and output, `firstGroup`, the integers and the reals. */
export function toCuda(launch: Launch): string {
  const module = new Module(launch);
  if (!module.find('run')) refuse('there is no function run');
  const { helpers, shared, members, parameters, given } = module;
  // WGSL starts workgroup memory at zero.
  const clearing = shared.map(({ code }) => `  clear(${code}, threadIdx.x, ${launch.lanes});\n`);
  return `${PRELUDE}

${helpers.definitions.join('\n')}
${shared.map(({ type, code }) => `__shared__ ${type.name} ${code};`).join('\n')}

struct Invocation {
${members.join('\n')}
};

extern "C" __global__ void __launch_bounds__(${launch.lanes}) ${kernelName(launch)}(${parameters.join(', ')}) {
${clearing.join('')}${shared.length > 0 ? '  __syncthreads();\n' : ''}  Invocation invocation{${given.join(', ')}};
  invocation.run_(firstGroup_given + blockIdx.x, threadIdx.x);
}
`;
}
