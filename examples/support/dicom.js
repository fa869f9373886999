// One slice of a CT series as a DICOM file, with only the attributes that describe its pixels.

const CT_IMAGE = '1.2.840.10008.5.1.4.1.1.2';
const IMPLICIT_LITTLE_ENDIAN = '1.2.840.10008.1.2';

const word = (value) => Buffer.from(Uint16Array.of(value).buffer);
const long = (value) => Buffer.from(Uint32Array.of(value).buffer);
const tagOf = (tag) => Buffer.concat([word(tag >>> 16), word(tag & 0xffff)]);

/** Values have an even length. */
const text = (value, padding = ' ') => Buffer.from(value + padding.repeat(value.length % 2));
const uid = (value) => text(value, '\0');
const list = (...values) => text(values.join('\\'));

/** The header's attributes name their type, and those of the data set do not. */
const typed = (tag, type, value) =>
  Buffer.concat([tagOf(tag), text(type), word(value.length), value]);
const untyped = ([tag, value]) => Buffer.concat([tagOf(tag), long(value.length), value]);

/** `volume` has signed 16-bit Hounsfield units, and its `spacing` is in millimetres. */
export function encodeSlice({ data, width, height, spacing: [z, y, x] }, slice) {
  const pixels = data.slice(slice * width * height, (slice + 1) * width * height);
  const syntax = typed(0x00020010, 'UI', uid(IMPLICIT_LITTLE_ENDIAN));
  const attributes = [
    [0x00080016, uid(CT_IMAGE)],
    [0x00080018, uid(`2.25.1.${slice + 1}`)],
    [0x00080060, text('CT')],
    [0x0020000e, uid('2.25.1')],
    [0x00200011, list(1)], // the series' number
    [0x00200013, list(slice + 1)],
    [0x00200032, list(0, 0, slice * z)], // position
    [0x00200037, list(1, 0, 0, 0, 1, 0)], // orientation
    [0x00280002, word(1)], // samples in a pixel
    [0x00280004, text('MONOCHROME2')],
    [0x00280010, word(height)],
    [0x00280011, word(width)],
    [0x00280030, list(y, x)],
    [0x00280100, word(16)], // bits allocated
    [0x00280101, word(16)], // bits stored
    [0x00280102, word(15)], // the high bit
    [0x00280103, word(1)], // signed
    [0x7fe00010, Buffer.from(pixels.buffer)],
  ];
  return Buffer.concat([
    Buffer.alloc(128),
    text('DICM'),
    typed(0x00020000, 'UL', long(syntax.length)),
    syntax,
    ...attributes.map(untyped),
  ]);
}
