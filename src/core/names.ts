import { describeValue, invalidInput } from './errors.js';
import { suggest } from './options.js';

const LISTED_NAMES = 12;

/** Normalises a name for comparison: case, spacing and Unicode composition are ignored. */
export function foldName(name: string): string {
  return name.normalize('NFKC').replace(/\s+/g, ' ').trim().toUpperCase();
}

/** Names for a sentence, shortened in the middle where there are many. */
export function listNames(names: readonly string[]): string {
  if (names.length <= LISTED_NAMES) return names.join(', ');
  return `${names.slice(0, LISTED_NAMES - 2).join(', ')}, …, ${names.at(-1)}`;
}

/** The names of columns that have none. */
export function defaultName(index: number): string {
  return `V${index + 1}`;
}

/** Looks names up exactly, or else regardless of case where that leaves only one. */
export class NameIndex {
  private readonly exact: Map<string, number>;
  private folded?: Map<string, number[]>;

  /** `owner` and `kind` are for messages, such as "data.csv" and "column". */
  constructor(
    private readonly owner: string,
    private readonly kind: string,
    readonly names: readonly string[],
  ) {
    this.exact = new Map(names.map((name, index) => [name, index]));
  }

  private matches(name: string): number[] {
    const exact = this.exact.get(name);
    if (exact !== undefined) return [exact];
    if (!this.folded) {
      this.folded = new Map();
      for (const [index, key] of this.names.map(foldName).entries()) {
        this.folded.set(key, [...(this.folded.get(key) ?? []), index]);
      }
    }
    return this.folded.get(foldName(name)) ?? [];
  }

  has(name: string): boolean {
    return this.matches(name).length > 0;
  }

  find(name: string): number {
    if (typeof name !== 'string') {
      const problem = `The name of a ${this.kind} must be a string, but it is ${describeValue(name)}.`;
      throw invalidInput(problem);
    }
    const matches = this.matches(name);
    if (matches.length === 1) return matches[0];
    const near = suggest(name, this.names);
    const remedy =
      matches.length > 1
        ? `Write it in the case of one of ${listNames(matches.map((index) => this.names[index]))}.`
        : near.startsWith('Did')
          ? near
          : `It has ${listNames(this.names)}.`;
    throw invalidInput(`${this.owner} has no ${this.kind} ${describeValue(name)}. ${remedy}`);
  }
}
