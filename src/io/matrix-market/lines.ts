// The lines of a Matrix Market file that are neither comments nor empty, as words.
import { FusefitError } from '../../core/errors.js';

const [SPACE, PERCENT, NO_BREAK_SPACE] = [0x20, 0x25, 0xa0];

const isBlank = (code: number): boolean => code <= SPACE || code === NO_BREAK_SPACE;

export class Lines {
  private start = 0;
  private number = 0;

  constructor(
    readonly file: string,
    private readonly text: string,
  ) {}

  get charactersLeft(): number {
    return Math.max(this.text.length - this.start, 0);
  }

  /** Undefined at the end of the file. */
  next(): string[] | undefined {
    const { text } = this;
    while (this.start < text.length) {
      const found = text.indexOf('\n', this.start);
      const end = found < 0 ? text.length : found;
      const words = [];
      for (let at = this.start; at < end && text.charCodeAt(at) !== PERCENT; at++) {
        const first = at;
        while (at < end && !isBlank(text.charCodeAt(at))) at++;
        if (at > first) words.push(text.slice(first, at));
      }
      this.start = end + 1;
      this.number++;
      if (words.length > 0) return words;
    }
    return undefined;
  }

  /** About the line that was read last. */
  error(problem: string): FusefitError {
    return new FusefitError('INVALID_FILE', `${this.file}, line ${this.number}: ${problem}`);
  }
}
