// The series that the DICOM files of a folder make.
import { basename } from 'node:path';
import type { DataSet } from 'dicom-parser';
import { formatCount } from '../../../core/display.js';
import { invalidFile, readBytes } from '../../files.js';
import { decompress } from '../../unzipped.js';
import { damaged, type ImageSource, MAXIMUM_BYTES } from '../source.js';
import { numberIn, parseDataSet, TAG } from './data-set.js';
import type { Instance } from './instance.js';
import { instanceIn, openInstances } from './read.js';

interface Series {
  number?: number;
  description?: string;
  /** The error of one that cannot be read, which matters only if its series is chosen. */
  files: (Instance | Error)[];
}

async function load(path: string): Promise<DataSet> {
  const limit = MAXIMUM_BYTES.file;
  return parseDataSet(path, await decompress(path, await readBytes(path, limit), limit));
}

async function findSeries(paths: string[]): Promise<Series[]> {
  const found = new Map<string | undefined, Series>();
  for (const path of paths) {
    if (/^DICOMDIR/i.test(basename(path))) continue;
    const set = await load(path);
    if (!set.elements[TAG.rows]) {
      // A file with no pixels, such as a report or a plan.
      if (set.elements[TAG.seriesUid]) continue;
      throw damaged(path, 'it names no series');
    }
    const uid = set.string(TAG.seriesUid);
    const series = found.get(uid) ?? {
      number: numberIn(set, TAG.seriesNumber),
      description: set.string(TAG.seriesDescription),
      files: [],
    };
    found.set(uid, series);
    try {
      series.files.push(instanceIn(path, set));
    } catch (error) {
      series.files.push(error as Error);
    }
  }
  return [...found.values()].sort((one, other) => (one.number ?? 0) - (other.number ?? 0));
}

function chooseSeries(folder: string, all: Series[], wanted?: number): Series {
  const matches = all.filter(({ number }) => wanted === undefined || number === wanted);
  if (matches.length === 1) return matches[0];
  if (all.length === 0)
    throw invalidFile(folder, 'has no DICOM images. Name the folder that holds those of a series.');
  const list = all.map(({ number = 'unnumbered', description, files }) =>
    [number, description, `(${formatCount(files.length, 'file')})`].join(' ').replace('  ', ' '),
  );
  const isNumbered = new Set(all.map(({ number }) => number)).size === all.length;
  const remedy = isNumbered
    ? 'Give the number of one as the option "series".'
    : 'Put each in a folder of its own, or name each file by itself.';
  throw invalidFile(folder, `has ${all.length} DICOM series: ${list.join(', ')}. ${remedy}`);
}

/** `wanted` is a series number, which a folder of one series does not need. */
export async function openSeries(
  folder: string,
  paths: string[],
  wanted?: number,
): Promise<ImageSource> {
  const { files } = chooseSeries(folder, await findSeries(paths), wanted);
  const distinct = new Map<string, Instance>();
  for (const file of files) {
    if (file instanceof Error) throw file;
    // Some anonymisers give every file the same UID, so a copy must also have the same number and place.
    const [{ order, position }] = file.frames;
    distinct.set([file.uid ?? file.path, order, position].join(), file);
  }
  const source = openInstances(folder, [...distinct.values()], load);
  const copies = files.length - distinct.size;
  if (copies > 0)
    source.warnings.push(`${folder} has ${formatCount(copies, 'repeated file')}, read only once.`);
  return source;
}
