// Tells numbers from categories, and both from columns that only name their rows.
import { looksNumeric } from '../../core/cells/amounts.js';
import type { Column } from '../../core/cells/column.js';
import { groupLabels } from './levels.js';
import { filledLabels, type Source } from './source.js';

/** A column of numbers or dates may have cells that are neither, each of which is then an error. */
export type Kind = 'number' | 'date' | 'category' | 'names' | 'empty';

/**
 * Labels that seldom repeat are taken for names, but even a small table may have this many levels.
 */
const FEW_LEVELS = 5;
/** Each level is a column of a dense matrix, so more levels are taken only on request. */
const MOST_LEVELS = 1000;
/**
 * In a column of whole numbers, this many cells with a letter or a plus are codes rather than
 * typing errors.
 */
const CODES = { fewest: 10, share: 0.05 };

/**
 * Whether a column of mostly numbers holds labels: codes such as 113803 and PC 17599, or a few
 * grades such as 1, 2 and 3+. A "?" or an "n.d." among measurements is neither.
 */
function areCodes(labels: string[]): boolean {
  const words = labels.filter((label) => !looksNumeric(label));
  const numbers = labels.filter(looksNumeric);
  // TRUE and FALSE count as numbers, but not beside other words alone.
  if (numbers.length === 0) return true;
  const isWhole = numbers.every((label) => /^\d+$/.test(label));
  const isCommon = words.length >= Math.max(CODES.fewest, CODES.share * labels.length);
  if (!isWhole || !isCommon || !words.every((word) => /[\p{L}+]/u.test(word))) return false;
  return new Set(labels).size <= CODES.fewest || new Set(words).size >= CODES.fewest;
}

export function kindOf(source: Source, name: string, column: Column): Kind {
  const { kind, values } = column;
  if (values.every(Number.isNaN)) return 'empty';
  if (kind === 'number' || kind === 'date') return kind;
  const labels = filledLabels(source, name).filter(Boolean);
  if (kind === 'mixed' && !areCodes(labels)) return 'number';
  const levels = groupLabels(labels).length;
  const seldomRepeat = levels === labels.length || levels > Math.max(FEW_LEVELS, labels.length / 2);
  return seldomRepeat || levels > MOST_LEVELS ? 'names' : 'category';
}

const ID_WORD = /^(.*id|ids|identifier|key|index|idx|no|nr|num|number|row|serial|#)$/;
/** Words that end in "id" but name no identifier. */
const NO_ID = /(paid|valid|acid|lipid|fluid|liquid|solid|humid|grid|brid|covid|^[abkm]id)$/;

/** Whether a column is named like customer_id, PassengerId or ID_KUNDE, and numbers its rows. */
export function isIdentifier(name: string, { values }: Column): boolean {
  const words = name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .match(/\p{L}+|#/gu);
  const last = words?.at(-1) ?? '';
  if (words?.[0] !== 'id' && (!ID_WORD.test(last) || NO_ID.test(last))) return false;
  const filled = values.filter((value) => !Number.isNaN(value));
  // Past 2⁵³, neighbouring numbers round to the same float64.
  const exact = filled.filter(Number.isSafeInteger);
  return (
    filled.length > 2 && filled.every(Number.isInteger) && new Set(exact).size === exact.length
  );
}
