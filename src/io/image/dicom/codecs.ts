// The compressions of DICOM frames, each loaded when a file has it.
import type { Decoder } from '@cornerstonejs/codec-charls/decodewasmjs';
import { FusefitError } from '../../../core/errors.js';
import { invalidFile } from '../../files.js';
import { bytesOf } from '../samples.js';
import { decodeSamples } from '../sharp.js';

export interface FrameShape {
  path: string;
  pixels: number;
  channels: number;
  /** The bytes of a sample. */
  size: number;
  photometric: string;
}

/** Little-endian samples. */
export interface Decoded {
  bytes: Buffer;
  isPlanar?: boolean;
  /** The codec has turned luma and chroma into RGB. */
  isRgb?: boolean;
}

type Codec = (encoded: Buffer, shape: FrameShape) => Decoded | Promise<Decoded>;

const lacking = (path: string, compression: string): FusefitError =>
  invalidFile(
    path,
    `is DICOM compressed with ${compression}, which cannot be read. Export it uncompressed, or try gdcmconv --raw.`,
  );

/** A PackBits segment for each byte of each channel, the highest byte first. */
function decodeRle(encoded: Buffer, { pixels, channels, size }: FrameShape): Decoded {
  const step = channels * size;
  if (encoded.readUInt32LE(0) !== step) throw new Error('an RLE frame has the wrong segments');
  const bytes = Buffer.alloc(pixels * step);
  for (let segment = 0; segment < step; segment++) {
    let from = encoded.readUInt32LE(4 + 4 * segment);
    let to = segment + size - 1 - 2 * (segment % size);
    while (to < bytes.length) {
      const code = encoded.readInt8(from++);
      if (code === -128) continue;
      for (let count = 0; count <= Math.abs(code) && to < bytes.length; count++, to += step)
        bytes[to] = encoded.readUInt8(code < 0 ? from : from + count);
      from += code < 0 ? 1 : code + 1;
    }
  }
  return { bytes };
}

/** Adobe's segment, saying that the channels are RGB. Without one, libjpeg takes them for YCbCr. */
const UNTRANSFORMED = Buffer.from('\xff\xee\0\x0eAdobe\0\x64\0\0\0\0\0', 'latin1');

async function decodeJpeg(encoded: Buffer, { photometric }: FrameShape): Promise<Decoded> {
  const marks = photometric === 'RGB' ? [UNTRANSFORMED] : [];
  const jpeg = Buffer.concat([encoded.subarray(0, 2), ...marks, encoded.subarray(2)]);
  return { bytes: bytesOf(await decodeSamples(jpeg)), isRgb: true };
}

async function decodeLosslessJpeg(encoded: Buffer, { path }: FrameShape): Promise<Decoded> {
  const lossless = await import('@cornerstonejs/jpeg-lossless-decoder-js');
  const decoder = new lossless.Decoder();
  // The library's seventh predictor does not round its mean down.
  decoder.select7 = (channel) =>
    (decoder.getPreviousX(channel) + decoder.getPreviousY(channel)) >> 1;
  const { buffer } = new Uint8Array(encoded);
  const bytes = bytesOf(decoder.decode(buffer, 0, encoded.length));
  // The library ignores the point transform, and would give wrong values.
  if (decoder.scan.al > 0) throw lacking(path, 'lossless JPEG under a point transform');
  return { bytes };
}

type Start = (settings: object) => Promise<Record<string, new () => Decoder>>;

function wasmCodec(className: string, load: () => Promise<{ default: Start }>): Codec {
  let loading: ReturnType<Start> | undefined;
  return async (encoded) => {
    loading ??= load()
      .then(({ default: start }) => start({ print() {}, printErr() {} }))
      .catch((cause) => {
        const message = `Cannot start DICOM's ${className}. A bundle must leave @cornerstonejs/* external.`;
        throw new FusefitError('FILE_ACCESS', message, { cause });
      });
    const decoder = new (await loading)[className]();
    try {
      decoder.getEncodedBuffer(encoded.length).set(encoded);
      decoder.decode();
      const isPlanar = decoder.getInterleaveMode?.() === 0;
      return { bytes: Buffer.from(decoder.getDecodedBuffer()), isPlanar };
    } catch {
      // A C++ exception arrives as its address.
      throw new Error('a compressed frame cannot be decoded');
    } finally {
      decoder.delete();
    }
  };
}

const decodeJpegLs = wasmCodec(
  'JpegLSDecoder',
  () => import('@cornerstonejs/codec-charls/decodewasmjs'),
);
const decodeJpeg2000 = wasmCodec(
  'J2KDecoder',
  () => import('@cornerstonejs/codec-openjpeg/decodewasmjs'),
);

/** By the end of the transfer syntax, after 1.2.840.10008.1.2. */
const CODECS: Record<string, Codec> = {
  '5': decodeRle,
  '4.50': decodeJpeg,
  '4.51': decodeJpeg,
  '4.57': decodeLosslessJpeg,
  '4.70': decodeLosslessJpeg,
  '4.80': decodeJpegLs,
  '4.81': decodeJpegLs,
  '4.90': decodeJpeg2000,
  '4.91': decodeJpeg2000,
};

const LACKING: [RegExp, string][] = [
  [/^4\.5[01]$/, '12-bit JPEG'],
  [/^4\.[56]\d$/, 'a retired kind of JPEG'],
  [/^4\.9[23]$/, 'multi-component JPEG 2000'],
  [/^4\.10[01]/, 'MPEG-2'],
  [/^4\.10[2-6]/, 'H.264'],
  [/^4\.10[78]/, 'HEVC'],
  [/^4\.11[0-2]$/, 'JPEG XL'],
  [/^4\.20[1-3]$/, 'High-Throughput JPEG 2000'],
];

export function codecFor(path: string, syntax: string, bitsStored: number): Codec {
  const ending = syntax.replace('1.2.840.10008.1.2.', '');
  const codec = Object.hasOwn(CODECS, ending) ? CODECS[ending] : undefined;
  if (codec && (codec !== decodeJpeg || bitsStored <= 8)) return codec;
  const [, name = 'an unknown method'] = LACKING.find(([pattern]) => pattern.test(ending)) ?? [];
  throw lacking(path, `${name} (transfer syntax ${syntax})`);
}
