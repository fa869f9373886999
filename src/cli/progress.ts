import { plainText } from '../core/display.js';
import type { Progress } from '../core/options.js';

const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 80;
const ERASE_LINE = '\r\x1b[K';

let isShown = false;

export function clearProgress(): void {
  if (isShown) process.stderr.write(ERASE_LINE);
  isShown = false;
}

/** An `onProgress` that draws a bar on stderr, or undefined where that is no terminal. */
export function progressBar(subject: string): ((progress: Progress) => void) | undefined {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return undefined;
  let lastDrawn = -Infinity;
  return ({ stage, fraction }) => {
    if (performance.now() - lastDrawn < REDRAW_MILLISECONDS) return;
    lastDrawn = performance.now();
    const bar = '█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const percent = `${Math.floor(100 * fraction)}%`.padStart(4);
    const line = plainText(`${bar} ${percent}  ${subject}: ${stage}`);
    // A line that wrapped could not be erased.
    stderr.write(ERASE_LINE + line.slice(0, (stderr.columns || 80) - 1));
    isShown = true;
  };
}
