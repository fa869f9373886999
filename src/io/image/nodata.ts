import { readInfinity } from '../../core/cells/missing.js';

/** As C's libraries print it, Microsoft's among them. */
const NOT_A_NUMBER = /^[+-]?(nan(\(\w*\))?|1\.#(qnan|snan|ind)0*)$/i;

/** A nodata value as GDAL or a person writes it. Undefined if the text is not one. */
export function parseNodata(text: string): number | undefined {
  const word = text.trim();
  if (NOT_A_NUMBER.test(word)) return NaN;
  return word === '' || Number.isNaN(Number(word)) ? readInfinity(word) : Number(word);
}
