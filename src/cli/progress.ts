import { plainText } from '../core/display.js';
import type { Progress } from '../core/options.js';

const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 80;
/** The time left is estimated only once a stage has run this long. */
const WARM_UP_MILLISECONDS = 3000;
const ERASE_LINE = '\r\x1b[K';

let isShown = false;

export function clearProgress(): void {
  if (isShown) process.stderr.write(ERASE_LINE);
  isShown = false;
}

function formatDuration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Returns a function that estimates a stage's remaining time from its pace so far. */
function timeLeft(): (progress: Progress) => string | undefined {
  let [start, began, reached] = [{ stage: '', fraction: 0 }, 0, 0];
  return (progress) => {
    const { stage, fraction } = progress;
    if (stage !== start.stage || fraction < reached) [start, began] = [progress, performance.now()];
    reached = fraction;
    const elapsed = performance.now() - began;
    if (elapsed < WARM_UP_MILLISECONDS || fraction <= start.fraction) return undefined;
    return formatDuration((elapsed * (1 - fraction)) / (fraction - start.fraction) / 1000);
  };
}

/** An `onProgress` that draws a bar on stderr, or undefined where that is no terminal. */
export function progressBar(subject: string): ((progress: Progress) => void) | undefined {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return undefined;
  let lastDrawn = -Infinity;
  const estimate = timeLeft();
  return ({ stage, fraction }) => {
    const left = estimate({ stage, fraction });
    if (performance.now() - lastDrawn < REDRAW_MILLISECONDS) return;
    lastDrawn = performance.now();
    const bar = '█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const percent = `${Math.floor(100 * fraction)}%`.padStart(4);
    const line = plainText(
      `${bar} ${percent}  ${left ? `${left} left  ` : ''}${subject}: ${stage}`,
    );
    // A line that wrapped could not be erased.
    stderr.write(ERASE_LINE + line.slice(0, (stderr.columns || 80) - 1));
    isShown = true;
  };
}
