// Rewrites what the .xlsx standard allows and our reader misreads, in the spelling that Excel uses.
import { unzipSync, zipSync } from 'fflate';

const DATE_SYSTEM = /(<(?:\w+:)?workbookPr\b[^>]*?\sdate1904)\s*=\s*(["'])\s*(?:1|true|on)\s*\2/i;
/** A cell that holds a truth value or an ISO 8601 date, and its value. */
const TYPED_CELL =
  /(<(?:\w+:)?c\s[^>]*?\bt\s*=\s*["']([bd])["'][^>]*(?<!\/)>(?:(?!<\/(?:\w+:)?c>).)*?<(?:\w+:)?v>)([^<]*)/gs;

function respellValue(type: string, text: string, dayZero: string): string {
  if (type === 'b') return text.replace(/^true$/i, '1').replace(/^false$/i, '0');
  const moment = /^T?\d\d:/.test(text) ? `${dayZero}T${text.replace('T', '')}` : text;
  // Without a zone, it would be read in that of this machine.
  return /T[\d:.]+$/.test(moment) ? `${moment}Z` : moment;
}

/** The workbook, and the day from which it counts, on which a time without a date falls. */
export function respellWorkbook(bytes: Buffer): { bytes: Buffer; dayZero: string } {
  const parts = unzipSync(bytes, { filter: ({ name }) => /\.(xml|rels)$/i.test(name) });
  // Latin-1 keeps every byte as it is.
  const textOf = (path: string): string => Buffer.from(parts[path]).toString('latin1');
  const book = Object.keys(parts).find((path) => /(^|\/)workbook\.xml$/i.test(path));
  const dayZero = book && DATE_SYSTEM.test(textOf(book)) ? '1904-01-01' : '1899-12-30';
  for (const path of Object.keys(parts)) {
    const text = textOf(path);
    const respelled =
      path === book
        ? text.replace(DATE_SYSTEM, '$1="1"')
        : text.replace(
            TYPED_CELL,
            (_, start, type, value) => start + respellValue(type, value.trim(), dayZero),
          );
    if (respelled !== text) parts[path] = Buffer.from(respelled, 'latin1');
  }
  return { bytes: Buffer.from(zipSync(parts, { level: 0 })), dayZero };
}
