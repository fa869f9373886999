/** WGSL that is wrong, or outside the subset that has a translation. */
export class TranslationError extends Error {}

export function refuse(reason: string): never {
  throw new TranslationError(reason);
}

const COMMENT = /\/\/.*/;
const NUMBER = /0x[\da-fA-F]+[iu]?|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?[fiu]?/;
const NAME = /[A-Za-z_]\w*/;
const SYMBOL = /<<=?|>>=?|&&|\|\||\+\+|--|->|[-+*/%&|^<>=!]=|\S/;
const TOKEN = new RegExp(
  [COMMENT, NUMBER, NAME, SYMBOL].map(({ source }) => source).join('|'),
  'g',
);

export const isNumber = (token: string): boolean => /^\.?\d/.test(token);

/** A cursor over the words and symbols of some WGSL. */
export class Tokens {
  private readonly tokens: string[];
  private at = 0;

  constructor(source: string) {
    this.tokens = (source.match(TOKEN) ?? []).filter((token) => !token.startsWith('//'));
  }

  /** Empty at the end. */
  peek(ahead = 0): string {
    return this.tokens[this.at + ahead] ?? '';
  }

  take(): string {
    return this.tokens[this.at++] ?? this.unexpected();
  }

  accept(token: string): boolean {
    // The end of a type can run into the next symbol, as in `array<vec2<f32>>`.
    if (token === '>' && /^>./.test(this.peek())) {
      this.tokens.splice(this.at, 1, '>', this.peek().slice(1));
    }
    if (this.peek() !== token) return false;
    this.at++;
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.unexpected();
  }

  name(): string {
    return /^[A-Za-z_]/.test(this.peek()) ? this.take() : this.unexpected();
  }

  /** Items up to `end`, with commas between them and perhaps after. */
  list<Item>(end: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept(end)) {
      items.push(item());
      if (this.accept(end)) break;
      this.expect(',');
    }
    return items;
  }

  unexpected(): never {
    const before = this.tokens.slice(Math.max(this.at - 8, 0), this.at).join(' ');
    return refuse(`unexpected "${this.peek()}" after "${before}"`);
  }
}
