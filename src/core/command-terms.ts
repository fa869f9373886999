// The library's messages in the words of the command, for its terminal and its reports.
import { plainText } from './display.js';

const LIBRARY_OPTIONS =
  /"[^"]*"|\b(maxIterations|expectedFalse|halfSamples|colorSpace|invertMask|noise(Model|Hdu)|blockSize|grid(Size|Ratio)|(coefficient|fusion)Weights)\b|(?<=with )(dropMissing|exclude|categorical|response|positive|fuse)(?=\.)/g;

const asFlag = (name: string): string => `--${name.replace(/[A-Z]/, '-$&').toLowerCase()}`;

/**
 * Rewrites the option names in a library message as flags. Quoted text is the user's, and is left
 * alone.
 */
export function inCommandTerms(message: string): string {
  return plainText(message)
    .replace('Set standardize to true', 'Add --standardize')
    .replace('response: { time, event }', '--time and --event')
    .replace(/(raise|lower) strength/, '$1 --strength')
    .replace('Give the loss as', 'Give --loss as')
    .replace('give noise or lambda', 'give --noise or --lambda')
    .replace('or give noise.', 'or give --noise.')
    .replace(/as the option "(white|hdu|series)"/, 'with --$1')
    .replace(/give (-?)Infinity as nodata/, 'add --nodata $1inf')
    .replace(/set (stack|method) to (planes|volume|bar-dct)/, 'add --$1 $2')
    .replace(LIBRARY_OPTIONS, (text) => (text.startsWith('"') ? text : asFlag(text)));
}
