/** As C's libraries print them, Microsoft's among them. */
const INFINITY = /^[+-]?(inf(inity)?|1\.#inf0*)$/i;
const NOT_A_NUMBER = /^[+-]?(nan(\(\w*\))?|1\.#(qnan|snan|ind)0*)$/i;

/** A nodata value as GDAL or a person writes it. Undefined if the text is not one. */
export function parseNodata(text: string): number | undefined {
  const word = text.trim();
  if (INFINITY.test(word)) return word.startsWith('-') ? -Infinity : Infinity;
  if (NOT_A_NUMBER.test(word)) return NaN;
  return word === '' || Number.isNaN(Number(word)) ? undefined : Number(word);
}
