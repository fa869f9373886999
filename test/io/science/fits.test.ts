// astropy writes what we read, and reads what we write.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { denoiseFile, readImage, writeImage } from '../../../src/node.js';
import { temporaryFolder } from '../../support/folder.js';
import { pythonIn } from '../../support/python.js';

const file = temporaryFolder();
const python = pythonIn(file());

beforeAll(() =>
  python(`
    from astropy.io import fits
    from astropy.wcs import WCS, DistortionLookupTable
    sky = rng.normal(100, 5, (20, 30)).astype('f4')`),
);

describe('samples', () => {
  test.each([
    ['u1', Uint8Array],
    ['i1', Int8Array],
    ['i2', Int16Array],
    ['u2', Uint16Array],
    ['i4', Int32Array],
    ['u4', Uint32Array],
    ['i8', Float64Array],
    ['u8', Float64Array],
    ['f4', Float32Array],
    ['f8', Float64Array],
  ])('of type %s go there and back, in a cube of four axes', async (type, Samples) => {
    const values = await python(`
      result = (rng.integers(0, 2**40, (2, 3, 4, 5)) - ('${type}' != 'u8') * 2**39).astype('${type}')
      fits.writeto('${type}.fits', result)`);
    const image = await readImage(file(`${type}.fits`));
    expect(image).toMatchObject({ width: 5, height: 4, depth: 6, volumes: 2, axis: 'page' });
    expect(image.data).toEqual(Samples.from(values));
    expect(await writeImage(file('out.fits.gz'), image)).toEqual({ warnings: [] });
    const back = await python(`data = fits.getdata('out.fits.gz'); result = [data.shape, data]`);
    expect(back).toEqual([[2, 3, 4, 5], values]);
  });

  const withCards = (name, cards) =>
    python(`
      unit = fits.PrimaryHDU(np.array([[-7, 0, 3], [9, -7, 32767]], 'i2'))
      unit.header.update(${cards})
      unit.writeto('${name}')
      result = fits.getdata('${name}')`);

  test('are scaled, with BLANK as NaN', async () => {
    const values = await withCards('scaled.fits', 'BSCALE=0.25, BZERO=-3, BLANK=-7');
    const image = await readImage(file('scaled.fits'));
    expect(image.data).toEqual(Float32Array.from(values));
    await writeImage(file('out.fits'), image);
    expect(await python(`result = fits.getdata('out.fits')`)).toEqual(values);
  });

  test('keep their steps under a large BZERO', async () => {
    await withCards('far.fits', 'BSCALE=0.5, BZERO=1e9');
    expect((await readImage(file('far.fits'))).data[2]).toBe(1e9 + 1.5);
  });

  test('that are unsigned have BLANK as nodata', async () => {
    await withCards('blank.fits', 'BZERO=32768, BLANK=-7');
    const image = await readImage(file('blank.fits'));
    expect([image.nodata, image.data[0], image.data[5]]).toEqual([32761, 32761, 65535]);
    await writeImage(file('out.fits'), image);
    const stored = `unit = fits.open('out.fits', do_not_scale_image_data=True)[0]`;
    expect(await python(`${stored}; result = [unit.header['BLANK'], unit.data[0]]`)).toEqual([
      -7,
      [-7, 0, 3],
    ]);
  });

  test('in colour become planes', async () => {
    const image = { data: Uint8Array.of(1, 2, 3, 4, 5, 6), width: 2, height: 1, channels: 3 };
    const { warnings } = await writeImage(file('rgb.fit'), image);
    expect(warnings).toEqual(['FITS holds the 3 channels along its last axis.']);
    expect(await python(`result = fits.getdata('rgb.fit')`)).toEqual([1, 4, 2, 5, 3, 6]);
  });
});

describe('a file of several extensions', () => {
  beforeAll(() =>
    python(`
      wcs = WCS(naxis=2)
      wcs.wcs.ctype, wcs.wcs.crval, wcs.wcs.cdelt = ['RA---TAN', 'DEC--TAN'], [250, 36], [-1e-3, 1e-3]
      wcs.cpdis1 = wcs.cpdis2 = DistortionLookupTable(rng.random((4, 4), 'f4'), (1, 1), (1, 1), (9, 9))
      described, *tables = wcs.to_fits()
      first = fits.ImageHDU(sky, described.header, name='SCI')
      first.header.update(DATAMAX=float(sky.max()), NOTE="it's / long " * 9, HISTORY='flat-fielded')
      primary = fits.PrimaryHDU()
      primary.header.update(OBSERVER='Leavitt', NEXTEND=5)
      events = fits.BinTableHDU.from_columns([fits.Column('t', 'PJ()', array=[[1] * 900, [2]])], name='EVENTS')
      second = fits.ImageHDU(-sky, name='SCI', ver=2)
      fits.HDUList([primary, events, first, *tables, second]).writeto('many.fits', checksum=True)`),
  );

  test('keeps its headers and WCS, drops what is stale, and names the rest', async () => {
    const { warnings } = await denoiseFile(file('many.fits'), file('clean.fits'));
    expect(warnings).toEqual([
      expect.stringContaining('the image SCI (HDU 2) was read'),
      expect.stringContaining('table EVENTS (HDU 1) and image SCI (HDU 5) were not carried over'),
    ]);
    const found = await python(`
      old, new = fits.open('many.fits'), fits.open('clean.fits')
      new.verify('exception')
      cards = lambda unit: {(card.keyword, card.value) for card in unit.header.cards}
      result = {
        'lost': [sorted(key for key, _ in cards(old[at]) - cards(new[at])) for at in (0, 'SCI')],
        'places': [WCS(all['SCI'].header, all).all_pix2world([[7, 11]], 0) for all in (old, new)],
        'noise': float(new['SCI'].data.std() / sky.std()),
      }`);
    expect(found.lost).toEqual([
      ['CHECKSUM', 'DATASUM', 'NEXTEND'],
      ['CHECKSUM', 'DATAMAX', 'DATASUM'],
    ]);
    expect(found.places[1]).toEqual(found.places[0]);
    expect(found.noise).toBeLessThan(0.8);
  });

  test('gives the image that hdu names', async () => {
    const values = Float32Array.from(await python('result = -sky'));
    for (const hdu of [5, '5', 'sci,2'])
      expect((await readImage(file('many.fits'), { hdu })).data).toEqual(values);
    await expect(readImage(file('many.fits'), { hdu: 1 })).rejects.toThrow(
      'has no image in HDU 1. It holds: table EVENTS (HDU 1), image SCI (HDU 2)',
    );
    await expect(readImage(file('many.fits'), { hdu: -1 })).rejects.toThrow(/hdu must be/);
  });

  test('loses its header to a crop, to another format or on request', async () => {
    const image = await readImage(file('many.fits'));
    const cropped = { ...image, height: 19, data: image.data.subarray(30) };
    const { warnings } = await writeImage(file('crop.fits'), cropped);
    expect(warnings.at(-1)).toMatch(/no longer has the shape that its FITS header describes/);
    expect((await writeImage(file('sky.tif'), image)).warnings[0]).toMatch(/image's FITS header/);
    await writeImage(file('bare.fits'), image, { stripMetadata: true });
    for (const name of ['crop.fits', 'bare.fits'])
      expect(readFileSync(file(name), 'latin1')).not.toMatch(/CRVAL|Leavitt/);
  });
});

test('what cannot be read is named', async () => {
  await python(`
    import bz2
    fits.CompImageHDU(sky).writeto('tiles.fits')
    fits.writeto('plain.fits', sky)
    with open('sky.fits.bz2', 'wb') as packed: packed.write(bz2.compress(open('plain.fits', 'rb').read()))`);
  const plain = readFileSync(file('plain.fits'));
  for (const [path, message] of [
    [file('tiles.fits'), 'RICE_1 tile compression'],
    [file('sky.fits.bz2'), 'compressed with bzip2'],
    [file('cut.fits', plain.subarray(0, 5000)), 'has 5000 bytes in place of 5280'],
    [file('headless.fits', plain.subarray(0, 200)), 'a header has no END'],
  ])
    await expect(readImage(path)).rejects.toThrow(message);
  const longer = file('longer.fits', Buffer.concat([plain, Buffer.from('\r')]));
  const { warnings } = await denoiseFile(longer, file('out.fits'), { lambda: 1 });
  expect(warnings).toEqual([expect.stringContaining('1 byte longer than its header says')]);
  // Some programs leave out the padding of the last block.
  expect((await readImage(file('short.fits', plain.subarray(0, 5280)))).width).toBe(30);
});
