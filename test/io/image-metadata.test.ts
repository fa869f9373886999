// What stands beside the pixels is kept, and is then still true, or is named in a warning.
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { fromFile } from 'geotiff';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { denoiseFile, readImage, writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';

const file = temporaryFolder();
const fixture = (name) => new URL(`../fixtures/images/lab/${name}`, import.meta.url);
const teal = () => sharp({ create: { width: 16, height: 8, channels: 3, background: 'teal' } });
const [png, jpeg] = await Promise.all([teal().png().toBuffer(), teal().jpeg().toBuffer()]);
const hex = (digits) => Buffer.from(digits, 'hex');
const warningsOf = async (input, name, options = {}) =>
  (await denoiseFile(input, file(name), { lambda: 1, ...options })).warnings;

describe("a PNG's chunks", () => {
  // Whole chunks, with the checksums that Python's zlib gives them.
  const CHUNKS = {
    gAMA: hex('0000000467414d41000186a031e8965f'),
    cHRM: hex(
      '000000206348524d00007a2600008084000109a000007d000000678400010d8800003a9800001770f1f8ca57',
    ),
    sRGB: hex('000000017352474200aece1ce9'),
    cICP: hex('0000000463494350091000014d2323fe'),
    cLLI: hex('00000008634c4c4900989680003d0900557311d0'),
    tEXt: hex('0000000a74455874417574686f72004164619d950bf4'),
    sBIT: hex('0000000373424954050605330b8d80'),
  };
  const AFTER_HEADER = 33;
  const pngWith = (...types) =>
    file(
      'tagged.png',
      Buffer.concat([
        png.subarray(0, AFTER_HEADER),
        ...types.map((type) => CHUNKS[type]),
        png.subarray(AFTER_HEADER),
      ]),
    );
  const typesIn = (name) =>
    Object.keys(CHUNKS).filter((type) => readFileSync(file(name)).includes(CHUNKS[type]));

  test.each([{}, { stripMetadata: true }])('are kept in a PNG, given %o', async (options) => {
    const colours = ['gAMA', 'cHRM', 'sRGB', 'cICP', 'cLLI'];
    expect(await warningsOf(pngWith(...colours, 'tEXt'), 'kept.png', options)).toEqual([]);
    expect(typesIn('kept.png')).toEqual(options.stripMetadata ? colours : [...colours, 'tEXt']);
  });

  test('are found after the pixels too', async () => {
    const late = Buffer.concat([png.subarray(0, -12), CHUNKS.tEXt, png.subarray(-12)]);
    await warningsOf(file('late.png', late), 'kept.png');
    expect(typesIn('kept.png')).toEqual(['tEXt']);
  });

  test.each(['jpg', 'webp', 'avif', 'tif', 'npy'])('are named for %s', async (format) => {
    expect(
      await warningsOf(pngWith('gAMA', 'cHRM', 'cICP', 'tEXt'), `named.${format}`),
    ).toContainEqual(expect.stringMatching(/gAMA.*cHRM.*cICP.* or text\. A \.png file keeps them/));
  });

  test('are named block by block', async () => {
    expect(await warningsOf(pngWith('gAMA'), 'tiled.tif', { tiled: true })).toEqual([
      expect.stringContaining('gAMA'),
    ]);
  });

  test('are not missed where they only say sRGB', async () => {
    expect(await warningsOf(pngWith('sRGB', 'gAMA'), 'plain.jpg')).toEqual([]);
  });

  test('are named where they may no longer hold', async () => {
    expect(await warningsOf(pngWith('sBIT'), 'deeper.png')).toEqual([
      expect.stringContaining('sBIT chunk was not carried over'),
    ]);
    expect(typesIn('deeper.png')).toEqual([]);
  });

  test('do not say sRGB beside a new profile', async () => {
    const { icc } = await sharp(await teal().withIccProfile('p3').png().toBuffer()).metadata();
    await writeImage(file('wide.png'), { ...(await readImage(pngWith('sRGB'))), profile: icc });
    expect(typesIn('wide.png')).toEqual([]);
  });

  test("hold an AVIF's colour space, which other formats name", async () => {
    expect(await warningsOf(fixture('hdr.avif'), 'hdr.png')).toEqual([]);
    expect(typesIn('hdr.png')).toEqual(['cICP']);
    expect(await warningsOf(fixture('hdr.avif'), 'hdr.avif')).toContainEqual(
      expect.stringMatching(/transfer curve.*\.png file keeps/),
    );
  });
});

describe("a JPEG's", () => {
  function segment(marker, body) {
    const bytes = Buffer.concat([Uint8Array.of(0xff, marker, 0, 0), Buffer.from(body)]);
    bytes.writeUInt16BE(bytes.length - 2, 2);
    return bytes;
  }
  const jpegWith = (...segments) =>
    file('tagged.jpg', Buffer.concat([jpeg.subarray(0, 2), ...segments, jpeg.subarray(2)]));
  const xmp = (attributes, elements = '') =>
    `<x:xmpmeta><rdf:Description dc:title="Teal"${attributes}>${elements}</rdf:Description></x:xmpmeta>`;
  const withXmp = (text) => jpegWith(segment(0xe1, `http://ns.adobe.com/xap/1.0/\0${text}`));
  const xmpIn = async (name) => (await sharp(readFileSync(file(name))).metadata()).xmp.toString();

  test('gain map is named, from file to file and through the library', async () => {
    const input = file('gain.jpg', await sharp(jpeg).withGainMap().jpeg().toBuffer());
    const named = [expect.stringMatching(/^The input's HDR gain map was not carried over/)];
    expect(await warningsOf(input, 'flat.jpg')).toEqual(named);
    expect(await writeImage(file('flat.png'), await readImage(input))).toEqual({ warnings: named });
  });

  test.each([
    ['010001', []],
    ['000000', [expect.stringContaining('second picture')]],
  ])('further image of kind %s gives the warnings %j', async (kind, warnings) => {
    const entries = ['20030000', `00${kind}`].map((start) => start.padEnd(32, '0')).join('');
    const directory = hex(`4d4d002a000000080001b0020007000000200000001a00000000${entries}`);
    const input = jpegWith(segment(0xe2, Buffer.concat([Buffer.from('MPF\0'), directory])));
    expect(await warningsOf(input, 'single.jpg')).toEqual(warnings);
  });

  test('XMP stops announcing what stayed behind', async () => {
    const input = withXmp(
      xmp(
        ' hdrgm:Version="1.0" GCamera:MotionPhoto="1" xmpNote:HasExtendedXMP="A1"',
        '<Container:Directory><rdf:Seq><rdf:li Item:Semantic="GainMap"/></rdf:Seq></Container:Directory>',
      ),
    );
    expect(await warningsOf(input, 'still.jpg')).toEqual([
      expect.stringContaining('HDR gain map, video and extended XMP'),
    ]);
    expect(await xmpIn('still.jpg')).toBe(xmp(''));
  });

  test("XMP gives the new file's format and sides", async () => {
    const text = xmp(' dc:format="image/jpeg" exif:PixelXDimension="16"');
    await teal().withMetadata({ orientation: 6 }).withXmp(text).toFile(file('turned.jpg'));
    await warningsOf(file('turned.jpg'), 'upright.png');
    expect(await xmpIn('upright.png')).toBe(
      xmp(' dc:format="image/png" exif:PixelYDimension="16"'),
    );
  });

  test("comment and IPTC are kept in a JPEG, and a maker's segment is named", async () => {
    const kept = [
      segment(0xfe, 'By the sea'),
      segment(0xed, 'Photoshop 3.0\0' + '8BIM\x04\x04\0\0\0\0\0\0'),
    ];
    const input = jpegWith(...kept, segment(0xe4, 'thermal'));
    expect(await warningsOf(input, 'kept.jpg')).toEqual([expect.stringContaining('APP4 segment')]);
    expect(readFileSync(file('kept.jpg')).includes(Buffer.concat(kept))).toBe(true);
    expect(await warningsOf(input, 'lost.png')).toContainEqual(
      expect.stringMatching(/comment or IPTC\. A \.jpg/),
    );
  });
});

test("GDAL's statistics of the old pixels are left out, and its other notes kept", async () => {
  await warningsOf(fixture('statistics.tif'), 'fresh.tif');
  const tiff = await fromFile(file('fresh.tif'));
  expect(await (await tiff.getImage()).getGDALMetadata(0)).toEqual({ SCALE: '2' });
  await tiff.close();
});

describe('sidecars', () => {
  const WORLD = '30\r\n0\r\n0\r\n-30\r\n500015\r\n4649985\r\n';
  function placed(name, sidecars, source = 'white.tif') {
    for (const [ending, content] of Object.entries(sidecars)) file(name + ending, content);
    return file(`${name}.tif`, readFileSync(fixture(source)));
  }
  const textOf = (name) => readFileSync(file(name), 'utf8');
  const naming = (names) => expect.stringMatching(new RegExp(`${names}.* not carried over`));

  test.each([
    ['.tfw', 'a-out.tif', 'a-out.tfw', {}],
    ['.TFW', 'b-out.tiff', 'b-out.tfw', { tiled: true }],
    ['.tifw', 'c-out.jpg', 'c-out.jgw', {}],
    ['.wld', 'd-out.png', 'd-out.pgw', {}],
  ])('a world file in %s follows the image to %s', async (ending, output, world, options) => {
    const input = placed(output[0], { [ending]: WORLD, '.prj': 'UTM' }, 'cropped.tif');
    file(world, 'that of an earlier output');
    expect(await warningsOf(input, output, options)).toEqual([]);
    expect([textOf(world), textOf(`${output[0]}-out.prj`)]).toEqual([WORLD, 'UTM']);
  });

  test("others are named, as is a projection that would replace another file's", async () => {
    const input = placed('e', { '.tfw': WORLD, '.prj': 'UTM', '.tif.aux.xml': '', '.tif.ovr': '' });
    file('roads.prj', 'Mercator');
    expect(await warningsOf(input, 'roads.tif')).toEqual([
      naming('e.prj.*e.tif.aux.xml.*e.tif.ovr'),
    ]);
    expect(textOf('roads.prj')).toBe('Mercator');
  });

  test('a world file is only named where the pixels turn, or by the library', async () => {
    const input = placed('f', { '.tfw': WORLD }, 'turned.tif');
    expect(await warningsOf(input, 'f-out.tif')).toEqual([naming('f.tfw')]);
    const { warnings } = await writeImage(file('f-out.tif'), await readImage(input));
    expect([warnings, existsSync(file('f-out.tfw'))]).toEqual([[naming('f.tfw')], false]);
  });

  test('a link is named and not followed', async () => {
    symlinkSync(file('elsewhere.txt', WORLD), file('g.tfw'));
    expect(await warningsOf(placed('g', {}), 'g-out.tif')).toEqual([naming('g.tfw')]);
    expect(existsSync(file('g-out.tfw'))).toBe(false);
  });

  test('stripped metadata leaves the place behind', async () => {
    expect(
      await warningsOf(placed('h', { '.tfw': WORLD }), 'h-out.tif', { stripMetadata: true }),
    ).toEqual([]);
    expect(existsSync(file('h-out.tfw'))).toBe(false);
  });
});
