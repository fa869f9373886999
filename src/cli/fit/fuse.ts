// The flag --fuse.
import Papa from 'papaparse';
import type { Fuse, Merging } from '../../regression/model/fields.js';
import { endFinder } from '../../regression/tables/fuse/edges.js';
import type { Source } from '../../regression/tables/source.js';
import { pickColumns } from '../columns.js';
import { usageError } from '../output.js';
import { readEdgeList } from '../lists.js';

/** A name, a path or a level may itself contain a colon. */
const NAMES_AND_HOW = /^(.+?):(?:(all|ordered)|(bins|cuts|order|edges)=(.*))$/s;

const wrongForm = (text: string): Error =>
  usageError(
    `--fuse ${text} is not understood. After the column, write nothing, or :ordered, :order=low,mid,high, :bins=20, :cuts=18,65 or :edges=FILE.`,
  );

/** The files that the flags name. */
export function fuseFiles(texts: string[] = []): string[] {
  const matches = texts.map((text) => NAMES_AND_HOW.exec(text) ?? []);
  return matches.filter((match) => match[3] === 'edges').map((match) => match[4]);
}

async function readMap(path: string, source: Source, name: string): Promise<Merging> {
  const find = endFinder(name, [...new Set(source.labels(name))].filter(Boolean));
  const { ends, weights } = await readEdgeList(path, (text) => find(text) >= 0, 'levels');
  return {
    edges: ends[0].map((from, row) => [from, ends[1][row], ...(weights ? [weights[row]] : [])]),
  };
}

function parseSetting(text: string, form: string, value: string): Merging {
  const items = Papa.parse<string[]>(value, { delimiter: ',' }).data[0] ?? [];
  if (form === 'order') return { order: items.map((item) => item.trim()) };
  const numbers = items.map((item) => (item.trim() ? Number(item) : NaN));
  if (numbers.length === 0 || numbers.some(Number.isNaN)) throw wrongForm(text);
  return { bins: form === 'bins' && numbers.length === 1 ? numbers[0] : numbers };
}

export async function readFuseFlags(source: Source, texts?: string[]): Promise<Fuse | undefined> {
  if (!texts) return undefined;
  const fuse = new Map<string, Merging>();
  for (const text of texts) {
    const match = source.index.has(text) ? null : NAMES_AND_HOW.exec(text);
    const [, names = text, word = 'all', form, value] = match ?? [];
    // Unless a:b is a range of columns, it is read as a column with a mistyped way to fuse it.
    const [, before, after] = /^(.+):([^:]*)$/s.exec(names) ?? [];
    if (before && !source.index.has(names) && source.index.has(before) && !source.index.has(after))
      throw wrongForm(text);
    for (const name of pickColumns(source, [names])) {
      if (form === 'edges') fuse.set(name, await readMap(value, source, name));
      else fuse.set(name, form ? parseSetting(text, form, value) : (word as Merging));
    }
  }
  return Object.fromEntries(fuse);
}
