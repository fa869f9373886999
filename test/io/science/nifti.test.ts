// nibabel writes what we read, and reads what we write.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { planJobs } from '../../../src/cli/denoise/jobs.js';
import { denoiseFile, readImage, writeImage } from '../../../src/node.js';
import { temporaryFolder } from '../../support/folder.js';
import { pythonIn } from '../../support/python.js';

const file = temporaryFolder();
const python = pythonIn(file());

beforeAll(() =>
  python(`
    import nibabel as nib
    affine = np.array([[0, -2, 0, 9], [1.5, 0, 0, -4], [0, 0, 3, 7], [0, 0, 0, 1]])
    save = lambda name, data, place=affine: nib.Nifti1Image(data, place).to_filename(name)
    def changed(old, new):
      old, new = nib.load(old).header, nib.load(new).header.as_byteswapped(nib.load(old).header.endianness)
      return [key for key in old if old[key].tobytes() != new[key].tobytes()]`),
);

test.each([
  [1, '<', 'u1', Uint8Array],
  [1, '>', 'i2', Int16Array],
  [1, '<', 'u2', Uint16Array],
  [1, '>', 'f4', Float32Array],
  [2, '<', 'i1', Int8Array],
  [2, '>', 'i4', Int32Array],
  [2, '<', 'u4', Uint32Array],
  [2, '>', 'f8', Float64Array],
])('NIfTI %i in %s%s keeps its samples and every field', async (version, order, type, Samples) => {
  const values = await python(`
    data = rng.integers(-2**31, 2**31, (5, 4, 3, 2)).astype('${type}')
    header = nib.Nifti${version}Header(endianness='${order}')
    image = nib.Nifti${version}Image(data, affine, header, dtype='${type}')
    image.set_qform(affine + np.eye(4, k=3), 2)
    image.set_sform(affine, 1)
    header = image.header
    for at, key in enumerate('dim_info slice_start slice_end slice_code slice_duration toffset cal_min cal_max intent_code intent_p1 intent_p2 intent_p3 xyzt_units'.split()):
      header[key] = at + 1
    header['descrip'], header['aux_file'], header['intent_name'] = 'scan', 'colours', 'name'
    header.extensions.append(nib.nifti1.Nifti1Extension('comment', b'a note'))
    image.to_filename('in.nii.gz')
    result = data.T`);
  const image = await readImage(file('in.nii.gz'));
  expect(image).toMatchObject({ width: 5, height: 4, depth: 6, volumes: 2, axis: 'z' });
  expect(image.spacing).toEqual([3, 2, 1.5]);
  expect(image.data).toEqual(Samples.from(values));
  expect(await writeImage(file('out.nii.gz'), image)).toEqual({ warnings: [] });
  const back = await python(`
    new = nib.load('out.nii.gz')
    result = [changed('in.nii.gz', 'out.nii.gz'), new.header.extensions[0].get_content().decode(), new.get_fdata().T]`);
  expect(back).toEqual([[], 'a note', values]);
});

test('scaled integers become floats, and what would be stale is named', async () => {
  const values = await python(`
    image = nib.Nifti1Image(rng.normal(500, 90, (5, 4, 3)), affine, dtype='i2')
    image.header.extensions.append(nib.nifti1.Nifti1Extension('afni', b'<BRICK_STATS>'))
    image.to_filename('scaled.nii')
    result = nib.load('scaled.nii').get_fdata().T`);
  file('scaled.json', '{}');
  const image = await readImage(file('scaled.nii'));
  expect(image.data).toEqual(Float32Array.from(values));
  const { warnings } = await writeImage(file('out.nii'), image);
  expect(warnings.join()).toMatch(/AFNI extension and sidecar file scaled.json were not/);
  const back = await python(`
    new = nib.load('out.nii')
    result = [len(new.header.extensions), new.get_fdata().T]`);
  expect(back).toEqual([0, [...image.data]]);
});

test.each([
  [{ depth: 6, volumes: 2, spacing: [3, 2, 0.5] }, [2, 1, 3, 2], [0.5, 2, 3, 1]],
  [{ depth: 6, axis: 'time' }, [2, 1, 1, 6], [1, 1, 1, 1]],
  [{ channels: 3 }, [2, 1], [1, 1]],
  [{ channels: 3, bands: true }, [2, 1, 1, 1, 3], [1, 1, 1, 1, 1]],
  [{ width: 40_000 }, [40_000, 1], [1, 1]],
])('an image of %o gets a header', async (members, shape, zooms) => {
  const header = { width: 2, height: 1, channels: 1, depth: 1, ...members };
  const data = new Uint8Array(header.width * header.depth * header.channels).map((_, at) => at);
  await writeImage(file('new.nii'), { data, ...header });
  const back = await python(`
    new = nib.load('new.nii')
    result = [new.shape, np.array(new.header.get_zooms()), np.asarray(new.dataobj).T.copy().view('u1')]`);
  expect(back).toEqual([shape, zooms, header.bands ? [0, 3, 1, 4, 2, 5] : [...data]]);
});

test('a series is fused within volumes, under the mask of one', async () => {
  await python(`
    bold = rng.normal(100, 5, (16, 16, 4, 2)).astype('f4')
    inside = np.zeros((16, 16, 4), 'u1')
    inside[2:, :, 1:] = 1
    save('bold.nii.gz', bold)
    save('mask.nii', inside)
    save('flipped.nii', inside, affine @ np.diag([1, -1, 1, 1]))`);
  const [job] = (await planJobs([file('bold.nii.gz')], {})).jobs;
  expect(job.output).toBe(file('bold-denoised.nii.gz'));
  const result = await denoiseFile(job.input, job.output, { mask: file('mask.nii'), lambda: 5 });
  expect(result).toMatchObject({ stack: 'volume', warnings: [] });
  const same = `result = bool(((nib.load('bold-denoised.nii.gz').get_fdata() != bold) == inside[..., None]).all())`;
  expect(await python(same)).toBe(true);
  const { jobs } = await planJobs([file()], {});
  expect(jobs.map(({ input }) => input)).not.toContain(job.output);

  const options = { mask: file('flipped.nii'), lambda: 5, spacing: [1, 1, 1] };
  expect((await denoiseFile(job.input, job.output, options)).warnings).toEqual([
    expect.stringContaining('The mask has a different affine'),
    expect.stringContaining('keeps the voxel size of its affine'),
  ]);
});

test('stripping leaves the affine, and a crop does not', async () => {
  await python(`
    image = nib.Nifti1Image(np.zeros((2, 2, 2), 'u1'), affine)
    image.header['descrip'] = 'secret'
    image.header.extensions.append(nib.nifti1.Nifti1Extension('comment', b'secret'))
    image.to_filename('noted.nii')`);
  const image = await readImage(file('noted.nii'));
  await writeImage(file('bare.nii'), image, { stripMetadata: true });
  expect(readFileSync(file('bare.nii'), 'latin1')).not.toContain('secret');
  const { warnings } = await writeImage(file('crop.nii'), {
    ...image,
    depth: 1,
    data: [1, 2, 3, 4],
  });
  expect(warnings.join()).toMatch(/no longer has the shape/);
  const placed = `result = [bool((nib.load(name).affine == affine).all()) for name in ('bare.nii', 'crop.nii')]`;
  expect(await python(placed)).toEqual([true, false]);
});

test('what cannot be read is named', async () => {
  await python(`
    ones = np.ones((8, 8, 8), 'f4')
    save('complex.nii', ones.astype('c8'))
    save('ones.nii', ones)
    nib.Nifti1Pair(ones, affine).to_filename('pair.img')
    nib.MGHImage(ones, affine).to_filename('brain.mgz')`);
  for (const [path, message] of [
    [file('complex.nii'), 'has complex samples'],
    [file('pair.hdr'), 'Analyze or NIfTI pair'],
    [file('brain.mgz'), 'in the MGH format'],
    [
      file('cut.nii', readFileSync(file('ones.nii')).subarray(0, -1)),
      '2399 bytes in place of 2400',
    ],
  ])
    await expect(readImage(path)).rejects.toThrow(message);
});
