// Reads how a saved model turns a table's columns into those of X.
import { invalidInput } from '../../core/errors.js';
import { checkChoice } from '../../core/options.js';
import { featuresOf } from '../tables/features.js';
import type { Encoding, FusedLevels } from './fields.js';
import { flag, list, number, object, text } from './json.js';

function readFused(place: string, saved: unknown, levels: string[]): FusedLevels {
  const fields = object(place, saved);
  const by = checkChoice(`${place}.by`, fields.by, [
    'all',
    'edges',
    'order',
    'value',
    'bins',
  ] as const);
  const numbers = (name: string, count: number): number[] => {
    const values = list(`${place}.${name}`, fields[name], (own, value) => number(own, value));
    if (values.length === count) return values;
    throw invalidInput(`${place}.${name} does not agree with the levels.`);
  };
  const fused: FusedLevels = { by, rows: numbers('rows', levels.length) };
  if (by === 'value' || by === 'bins') {
    fused.points = numbers('points', levels.length - Number(by === 'bins'));
    if (fused.points.some((point, at, points) => point <= points[at - 1]))
      throw invalidInput(`${place}.points do not rise.`);
  }
  if (fields.order !== undefined) fused.order = list(`${place}.order`, fields.order, text);
  if (fields.isDate !== undefined) fused.isDate = flag(`${place}.isDate`, fields.isDate);
  if (fields.unit !== undefined) fused.unit = text(`${place}.unit`, fields.unit);
  return fused;
}

function readEncoding(place: string, saved: unknown): Encoding {
  const fields = object(place, saved);
  const name = text(`${place}.name`, fields.name);
  const kind = checkChoice(`${place}.kind`, fields.kind, ['number', 'date', 'category'] as const);
  if (kind === 'date') return { name, kind };
  if (kind === 'number') return { name, kind, unit: text(`${place}.unit`, fields.unit) };
  const levels = list(`${place}.levels`, fields.levels, text);
  if (fields.fused === undefined) return { name, kind, levels };
  return { name, kind, levels, fused: readFused(`${place}.fused`, fields.fused, levels) };
}

export function readEncodings(saved: unknown, featureNames: string[] = []): Encoding[] | undefined {
  if (saved === undefined) return undefined;
  const starts = new Map(featureNames.map((name, column) => [name, column]));
  return list('encodings', saved, (place, item) => {
    const encoding = readEncoding(place, item);
    const features = featuresOf(encoding);
    const start = starts.get(features[0]);
    if (start !== undefined && features.every((name, at) => name === featureNames[start + at])) {
      return encoding;
    }
    throw invalidInput(`${place} does not agree with featureNames.`);
  });
}
