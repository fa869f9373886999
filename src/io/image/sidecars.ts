// Files beside an image that say where it lies on a map, or more about it.
import { lstat, readFile } from 'node:fs/promises';
import { basename, extname, resolve } from 'node:path';
import { writeAtomically } from '../files.js';
import { endingOf, stemOf } from './endings.js';

/** A world file has six numbers, and a projection a few lines. */
const LARGEST_COPIED = 2 ** 16;

export interface Sidecar {
  path: string;
  kind: 'world' | 'projection' | 'other';
}

/** a.tif has a.tfw, and a.png has a.pgw. */
function worldName(path: string): string {
  const ending = extname(path).toLowerCase();
  return `${stemOf(path)}.${ending.slice(1, 2)}${ending.slice(-1)}w`;
}

/**
 * Tries the ending in lower and upper case, and finds a file only once on a case-insensitive disk.
 */
async function locate(stem: string, ending: string): Promise<string | undefined> {
  for (const path of [stem + ending, stem + ending.toUpperCase()])
    if (await lstat(path).catch(() => undefined)) return path;
  return undefined;
}

export async function findSidecars(image: string): Promise<Sidecar[]> {
  const stem = stemOf(image);
  const places: [kind: Sidecar['kind'], stem: string, endings: string[]][] = [
    ['world', stem, [worldName(image).slice(stem.length), '.wld']],
    ['world', image, ['w']],
    ['projection', stem, ['.prj']],
    // GDAL's notes, overviews and mask, and an editor's settings.
    ['other', image, ['.aux.xml', '.ovr', '.msk', '.xmp']],
    // Those of other mapping programs, and satellites' sensor models.
    ['other', stem, ['.aux', '.rrd', '.tab', '.hdr', '.rpb', '_rpc.txt', '.imd', '.xmp']],
    // BIDS's notes on a scan, and its diffusion gradients.
    ['other', stem, /^\.nii/i.test(endingOf(image)) ? ['.json', '.bval', '.bvec'] : []],
  ];
  const found = await Promise.all(
    places.flatMap(([kind, start, endings]) =>
      endings.map(async (ending) => ({ kind, path: await locate(start, ending) })),
    ),
  );
  const sidecars = found.filter((file): file is Sidecar => file.path !== undefined);
  // A shapefile of the same name has a projection too.
  const isPlaced = sidecars.some(({ kind }) => kind === 'world');
  return sidecars.filter(({ kind }) => kind !== 'projection' || isPlaced);
}

export const describeSidecar = ({ path }: Sidecar): string => `sidecar file ${basename(path)}`;

/** A link is not followed: it could lead a queue's worker out of its root. */
async function smallFile(path: string): Promise<Buffer | undefined> {
  const stats = await lstat(path).catch(() => undefined);
  if (!stats?.isFile() || stats.size > LARGEST_COPIED) return undefined;
  return readFile(path).catch(() => undefined);
}

/**
 * Returns whether `output` now has the sidecar. An old world file is replaced with its image, but
 * an existing projection may belong to another file.
 */
async function copySidecar({ path, kind }: Sidecar, output: string): Promise<boolean> {
  const target = kind === 'world' ? worldName(output) : `${stemOf(output)}.prj`;
  if (resolve(target) === resolve(path)) return true;
  const [content, old] = [await smallFile(path), await smallFile(target)];
  if (!content) return false;
  if (old?.equals(content)) return true;
  const isTaken = Boolean(await lstat(target).catch(() => undefined));
  if (isTaken && !(old && kind === 'world')) return false;
  await writeAtomically(target, content);
  return true;
}

/**
 * Copies the first world file and the projection beside `output`, and returns the sidecars that it
 * did not copy.
 */
export async function copyPlace(sidecars: Sidecar[], output: string): Promise<Sidecar[]> {
  const left: Sidecar[] = [];
  for (const sidecar of sidecars) {
    const isFirst = sidecars.find(({ kind }) => kind === sidecar.kind) === sidecar;
    if (sidecar.kind === 'other' || !isFirst || !(await copySidecar(sidecar, output)))
      left.push(sidecar);
  }
  return left;
}
