// Finds the level of each row in a category, and warns of those that training did not see.
import { formatCount } from '../../core/display.js';
import type { Category } from '../model/fields.js';
import { namePoint } from '../model/level-names.js';
import type { Audit } from './audit.js';
import { countUpTo } from './fuse/bins.js';
import { nearestPoint, neighbourOf } from './fuse/levels.js';
import { levelFinder, listLabels } from './levels.js';
import { valuesOf } from './source.js';

const FATES = {
  plain: 'It adds nothing to their predictions.',
  reference: 'It gets the value of the reference group.',
  neighbour: 'It gets the value of its neighbour in the order.',
};

/**
 * The index of each row's level, or −1 for an unseen level. In a fused column, −1 acts as the
 * reference group.
 */
export function placeLevels(audit: Audit, category: Category, rows: number[]): Int32Array {
  const { name, levels, fused } = category;
  const places = new Int32Array(rows.length);
  const unseen = new Map<string, { place: number; rows: number }>();
  const placeUnseen = (label: string, guess: () => number): number => {
    if (!unseen.has(label)) unseen.set(label, { place: guess(), rows: 0 });
    const entry = unseen.get(label)!;
    entry.rows++;
    return entry.place;
  };
  if (fused?.points) {
    const { by, points, isDate } = fused;
    const values = valuesOf(audit.source, name, isDate);
    rows.forEach((row, at) => {
      const place =
        by === 'bins' ? countUpTo(points, values[row]) : nearestPoint(points, values[row]);
      const isSeen = by === 'bins' || points[place] === values[row];
      places[at] = isSeen ? place : placeUnseen(namePoint(values[row], isDate), () => place);
    });
  } else {
    const [labels, find] = [audit.source.labels(name), levelFinder(levels)];
    rows.forEach((row, at) => {
      const place = find(labels[row]);
      places[at] =
        place >= 0 ? place : placeUnseen(labels[row], () => neighbourOf(category, labels[row]));
    });
  }
  for (const [fate, text] of Object.entries(FATES)) {
    const own = [...unseen].filter(
      ([, { place }]) => fate === (place >= 0 ? 'neighbour' : fused ? 'reference' : 'plain'),
    );
    const count = own.reduce((sum, [, entry]) => sum + entry.rows, 0);
    if (count === 0) continue;
    audit.warn(
      `Column "${name}" has a level not seen in training, in ${formatCount(count, 'row')}: ${listLabels(own.map(([label]) => label))}. ${text}`,
    );
  }
  return places;
}
