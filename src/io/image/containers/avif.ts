// What an AVIF says of its colours, which libvips does not pass on. It is in boxes within boxes.
import type { ImageMetadata } from '../../../denoise/image/metadata.js';
import { colourSpaceChunk } from '../chunks.js';

/** The body of each box of this type. */
function boxesIn(parent: Buffer | undefined, wanted: string): Buffer[] {
  const bodies: Buffer[] = [];
  for (let start = 0, length; parent && start + 8 <= parent.length; start += length) {
    length = parent.readUInt32BE(start) || parent.length - start;
    const isLong = length === 1 && start + 16 <= parent.length;
    if (isLong) length = Number(parent.readBigUInt64BE(start + 8));
    if (length < 8) break;
    if (parent.toString('latin1', start + 4, start + 8) === wanted)
      bodies.push(parent.subarray(start + (isLong ? 16 : 8), start + length));
  }
  return bodies;
}

/** A profile overrules the numbered colour space. */
export function avifExtras(
  avif: Buffer,
  hasProfile: boolean,
): Pick<ImageMetadata, 'chunks' | 'omitted'> {
  // After its version and flags.
  const meta = boxesIn(avif, 'meta')[0]?.subarray(4);
  const [properties] = boxesIn(boxesIn(meta, 'iprp')[0], 'ipco');
  const has = (type: string): boolean => boxesIn(properties, type).length > 0;
  const numbered = boxesIn(properties, 'colr').find(
    (body) => body.length >= 8 && body.toString('latin1', 0, 4) === 'nclx',
  );
  const space =
    numbered && !hasProfile && colourSpaceChunk(numbered.readUInt16BE(4), numbered.readUInt16BE(6));
  const isAlpha = (urn: Buffer): boolean => /alpha|auxid:1/.test(urn.toString('latin1'));
  const omitted = [
    boxesIn(meta, 'iinf')[0]?.includes('\0\0tmap') && 'HDR gain map',
    (has('clli') || has('mdcv')) && 'HDR light levels',
    !boxesIn(properties, 'auxC').every(isAlpha) && 'depth map or other auxiliary image',
  ];
  return { chunks: space ? [space] : [], omitted: omitted.flatMap((name) => name || []) };
}
