// pydicom's own samples, and series that it writes.
import { copyFileSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { planJobs } from '../../../src/cli/denoise/jobs.js';
import { denoiseFile, readImage, writeImage } from '../../../src/node.js';
import { temporaryFolder } from '../../support/folder.js';
import { pythonIn } from '../../support/python.js';

const file = temporaryFolder();
const python = pythonIn(file());
let samples: string;

beforeAll(async () => {
  samples = await python(`
    import os, pydicom, nibabel as nib
    from pydicom.dataset import Dataset
    from pydicom.pixel_data_handlers.util import apply_color_lut, apply_modality_lut, convert_color_space
    samples = result = os.path.dirname(pydicom.__file__) + '/data/test_files/'
    def item(**attributes):
      made = Dataset()
      made.update(attributes)
      return made
    def save(path, pixels, **attributes):
      scan = pydicom.dcmread(samples + 'CT_small.dcm')
      scan.Rows, scan.Columns = pixels.shape[-2:]
      scan.PixelData, scan.SOPInstanceUID = pixels.astype('<i2').tobytes(), pydicom.uid.generate_uid(entropy_srcs=[path])
      scan.update(attributes)
      scan.is_implicit_VR, scan.file_meta.TransferSyntaxUID = True, pydicom.uid.ImplicitVRLittleEndian
      os.makedirs(os.path.dirname(path) or '.', exist_ok=True)
      scan.save_as(path)
      return pydicom.dcmread(path)`);
});

describe('a file', () => {
  // Where pydicom needs a plug-in, the second name is that of the same image in a form that it reads alone.
  test.each([
    ['CT_small'],
    ['MR_small_implicit'],
    ['MR_small_bigendian'],
    ['ExplVR_BigEnd'],
    ['image_dfl'],
    ['MR_small_RLE'],
    ['SC_rgb_rle_16bit_2frame'],
    ['SC_ybr_full_422_uncompressed'],
    ['MR_small_jp2klossless', 'MR_small'],
    ['MR_small_jpeg_ls_lossless', 'MR_small'],
    ['SC_rgb_jpeg_gdcm', 'SC_rgb_rle'],
    ['SC_rgb_jpeg', 'SC_rgb_jpeg_dcmd'],
    ['SC_jpeg_no_color_transform', 'SC_rgb_jpeg_dcmd'],
  ])('%s has the values that pydicom finds', async (name, plain = name) => {
    await writeImage(file('read.npy'), await readImage(`${samples}${name}.dcm`));
    const difference = await python(`
      scan = pydicom.dcmread(samples + '${plain}.dcm')
      values = apply_modality_lut(scan.pixel_array, scan)
      if 'YBR' in scan.PhotometricInterpretation: values = convert_color_space(values, 'YBR_FULL', 'RGB')
      result = float(abs(np.load('read.npy') - values.astype(float)).max())`);
    expect(difference).toBe(0);
  });

  test('loses the bits above those stored, and has its padding as nodata', async () => {
    await python(
      `save('bits.dcm', np.array([[0x0FFF, 0x7005]]), BitsStored=12, PixelPaddingValue=-1)`,
    );
    const { data, nodata } = await readImage(file('bits.dcm'));
    expect([...data, nodata]).toEqual([-1025, -1019, -1025]);
  });

  test('goes through its palette or its modality table', async () => {
    const [colours, values] = await python(`
      indices, table = np.array([[0, 2, 3, 9]]), lambda: rng.integers(0, 2**16, 3).astype('<u2').tobytes()
      palette = {f'{colour}PaletteColorLookupTable{part}': value for colour in ('Red', 'Green', 'Blue')
                 for part, value in (('Descriptor', [3, 2, 16]), ('Data', table()))}
      plain = dict(PixelRepresentation=0, RescaleIntercept=0)
      coloured = save('palette.dcm', indices, PhotometricInterpretation='PALETTE COLOR', **plain, **palette)
      mapped = save('table.dcm', indices, ModalityLUTSequence=[item(LUTDescriptor=[3, 2, 16], LUTData=table())], **plain)
      result = [apply_color_lut(indices, coloured), apply_modality_lut(indices, mapped)]`);
    expect([...(await readImage(file('palette.dcm'))).data]).toEqual(colours);
    expect([...(await readImage(file('table.dcm'))).data]).toEqual(values);
  });

  test('that is enhanced has a place and a scale for each frame', async () => {
    await python(`
      frames = [item(PlanePositionSequence=[item(ImagePositionPatient=[0, 0, z])],
                     PixelValueTransformationSequence=[item(RescaleSlope=z, RescaleIntercept=1)]) for z in (6, 2, 4)]
      shared = item(PixelMeasuresSequence=[item(PixelSpacing=[0.5, 0.25])])
      save('enhanced.dcm', np.full((3, 1, 1), 10), NumberOfFrames=3,
           PerFrameFunctionalGroupsSequence=frames, SharedFunctionalGroupsSequence=[shared])`);
    const { data, spacing } = await readImage(file('enhanced.dcm'));
    expect([[...data], spacing]).toEqual([
      [21, 41, 61],
      [2, 0.5, 0.25],
    ]);
  });

  // DCMTK's dcmcjpeg made these from 8 × 8 pixels of (37 i² mod 4001), with +el +sv 7 and with +el +pt 2.
  test('in lossless JPEG is read with the predictor that averages, and refused with a point transform', async () => {
    const fixture = (name) => new URL(`../../fixtures/dicom/${name}.dcm`, import.meta.url);
    const expected = new Uint16Array(64).map((_, at) => (37 * at ** 2) % 4001);
    expect((await readImage(fixture('predictor-7'))).data).toEqual(expected);
    await expect(readImage(fixture('point-transform'))).rejects.toThrow('a point transform');
  });

  test.each([
    ['JPGExtended', 'compressed with 12-bit JPEG'],
    ['liver_1frame', '1-bit samples'],
    ['rtplan', 'with no image (RTPLAN)'],
    ['MR_truncated', 'truncated or damaged'],
  ])('%s is refused: %s', async (name, message) => {
    await expect(readImage(`${samples}${name}.dcm`)).rejects.toThrow(message);
  });
});

describe('a folder', () => {
  // Oblique slices from a tilted gantry, at two times, whose names and numbers say nothing of their places.
  beforeAll(() =>
    python(`
      across, down, step = np.array([0.6, 0.8, 0]), np.array([0, 0, -1]), np.array([-2, 1.5, 0.5])
      stored = rng.integers(0, 2000, (2, 4, 6, 5))
      def series(folder, times=(0,), slices=(2, 0, 3, 1), **attributes):
        for time in times:
          for at, z in enumerate(slices):
            save(f'{folder}/{attributes.get("SeriesNumber", 1)}.{9 - time}.{at}', stored[time, z], InstanceNumber=4 * time + at,
                 ImageOrientationPatient=[*across, *down], ImagePositionPatient=[*([10, 20, 30] + z * step)],
                 PixelSpacing=[0.5, 0.25], RescaleSlope=z + 1, **attributes)
      series('scan', times=(0, 1))
      series('gap', slices=(0, 1, 3))
      series('two')
      series('two', slices=(0, 1), SeriesNumber=7, SeriesInstanceUID='1.2.7', SeriesDescription='scout')`),
  );

  test('becomes a NIfTI file with every voxel in its place, and nothing of the patient', async () => {
    copyFileSync(`${samples}reportsi.dcm`, file('scan/report.dcm'));
    file('scan/notes.txt', 'not DICOM');
    const image = await readImage(file('scan'));
    expect(image).toMatchObject({ width: 5, height: 6, depth: 8, volumes: 2, axis: 'z' });
    await writeImage(file('scan.nii'), image);
    const [found, expected, places] = await python(`
      new = nib.load('scan.nii')
      corner = ([10, 20, 30] + 4 * 0.25 * across + 5 * 0.5 * down + 3 * step) * [-1, -1, 1]
      result = [new.get_fdata().T, stored * np.arange(1, 5)[:, None, None] - 1024, (new.affine @ [4, 5, 3, 1])[:3] - corner]`);
    expect(found).toEqual(expected);
    expect(Math.hypot(...places)).toBeLessThan(1e-5);

    const patient = /CompressedSamples|1CT1|20040119|JFK|1\.3\.6\.1/;
    expect(readFileSync(file('scan/1.9.0'), 'latin1')).toMatch(patient);
    for (const name of ['clean.nii', 'clean.tif', 'clean.npy']) {
      const { stack } = await denoiseFile(file('scan'), file(name), { lambda: 5 });
      expect(stack).toBe('volume');
      expect(readFileSync(file(name), 'latin1')).not.toMatch(patient);
    }
  });

  test('is one input of the command, beside its other images', async () => {
    const outputs = async (input, flags) =>
      (await planJobs([file(input)], flags)).jobs.map(({ output }) => output);
    file('gap/preview.png', '');
    expect(await outputs('gap/', {})).toEqual(
      ['gap-denoised.nii.gz', 'gap/preview-denoised.png'].map((name) => file(name)),
    );
    expect(await outputs('gap', { output: 'one.tif' })).toEqual(['one.tif']);
    expect(await outputs('gap/1.9.2', {})).toEqual([file('gap/1.9.2-denoised.nii.gz')]);
    await expect(outputs('gap/1.9.2', { output: 'a.dcm' })).rejects.toThrow('but not written');
  });

  test('with a slice missing or repeated gets a warning, and with half a volume an error', async () => {
    copyFileSync(file('gap/1.9.0'), file('gap/copy'));
    const { warnings, depth } = await denoiseFile(file('gap'), file('gap.nii'), { lambda: 5 });
    expect(depth).toBe(3);
    expect(warnings.join()).toMatch(/from 2.55 to 5.1 mm apart.*1 repeated file/);
    rmSync(file('scan/1.8.0'));
    await expect(readImage(file('scan'))).rejects.toThrow(
      '1 images of some slices and 2 of others',
    );
  });

  test('of several series lists them, and gives the one that is asked for', async () => {
    await expect(readImage(file('two'))).rejects.toThrow('1 (4 files), 7 scout (2 files)');
    expect((await readImage(file('two'), { series: 7 })).depth).toBe(2);
  });

  test('with an empty file is refused', async () => {
    mkdirSync(file('broken'));
    copyFileSync(file('two/1.9.0'), file('broken/1.dcm'));
    file('broken/2.dcm', '');
    await expect(readImage(file('broken'))).rejects.toThrow(/2.dcm is truncated/);
  });
});
