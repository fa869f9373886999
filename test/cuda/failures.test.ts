// Starting, choosing and failing. A fault lasts as long as its process, so each test has a new one.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { inNewProcess } from './program.js';

const pathOf = temporaryFolder();
const EMULATOR = process.env.LD_LIBRARY_PATH;
const HARDWARE = { EMULATOR_CARDS: 'Acme One,Acme Two' };
const error = (code, message) => ({
  name: 'FusefitError',
  code,
  message: expect.stringMatching(message),
});
const unavailable = (message) => error('BACKEND_UNAVAILABLE', message);

function copyOf(library, folder) {
  mkdirSync(pathOf(folder), { recursive: true });
  cpSync(join(EMULATOR, library), pathOf(join(folder, library)));
  return pathOf(folder);
}

describe("useBackend('cuda')", () => {
  it('gives the remedy for whatever is missing, keeps the old backend, and works once it is there', async () => {
    const found = await inNewProcess(`
      const outcomes = [];
      await useBackend('wasm');
      for (const settings of [
        { EMULATOR_CARDS: '' },
        { EMULATOR_FAILURE: 'cuInit 803' },
        { FUSEFIT_NVRTC: '${pathOf('absent.so')}' },
        { FUSEFIT_NVRTC: '${EMULATOR}', EMULATOR_CAPABILITY: '61' },
        { EMULATOR_FAILURE: 'cuDevicePrimaryCtxRetain 2' },
      ]) {
        Object.assign(process.env, settings);
        outcomes.push(await outcome(useBackend('cuda')));
        for (const name in settings) delete process.env[name];
      }
      return [...outcomes, tf.getBackend(), await useBackend('cuda'), await denoise(8)];`);
    expect(found).toEqual([
      unavailable(/sees no card.*nvidia-smi/),
      unavailable(/did not start \(error 803\).*Install NVIDIA's driver/),
      unavailable(
        /needs NVRTC.*absent\.so did not load.*pip install nvidia-cuda-nvrtc-cu12.*FUSEFIT_NVRTC/,
      ),
      unavailable(/too new for this card/),
      unavailable(/cannot be opened \(CUDA_ERROR_OUT_OF_MEMORY.*another card/),
      'wasm',
      { name: 'cuda', device: 'Emulated CUDA card (software)', isGpu: false },
      { backend: 'cuda', warnings: [] },
    ]);
  });

  it('moves a large tensor both ways, whether or not its memory can be pinned', async () => {
    const found = await inNewProcess(`
      await useBackend('cuda');
      const values = new Float32Array(2 ** 23 + 3).fill(1, 5);
      const roundTrip = () => {
        const copy = tf.backend().copyOf(values, [values.length]).dataSync();
        return [copy === values, copy.indexOf(1), copy.lastIndexOf(1)];
      };
      const pinned = roundTrip();
      process.env.EMULATOR_FAILURE = 'cuMemHostRegister_v2 2';
      return [pinned, roundTrip()];`);
    expect(found).toEqual(new Array(2).fill([false, 5, 2 ** 23 + 2]));
  });

  it('says what to install for a driver that does not load, or that is older than NVRTC', async () => {
    mkdirSync(pathOf('broken'));
    pathOf('broken/libcuda.so.1', 'not a library');
    const start = `return outcome(useBackend('cuda'));`;
    expect(await inNewProcess(start, { LD_LIBRARY_PATH: pathOf('broken') })).toEqual(
      unavailable(/driver did not load.*--gpus all/),
    );
    expect(
      await inNewProcess(start, { EMULATOR_VERSION: '11080', FUSEFIT_NVRTC: EMULATOR }),
    ).toEqual(unavailable(/too new for this driver.*cuda-nvrtc=11/));
  });

  it('finds the NVRTC of the Python on the PATH, and gives PTX to a card that is newer than it', async () => {
    copyOf('libnvrtc.so.12', 'venv/lib/python3.12/site-packages/nvidia/cuda_nvrtc/lib');
    const found = await inNewProcess(
      `await useBackend('cuda');
      const { nvrtc, target } = tf.backend().card.launcher;
      return [nvrtc.file, target, await launch('x[lane] = 2;', { lanes: 4 }).array()];`,
      {
        LD_LIBRARY_PATH: copyOf('libcuda.so.1', 'driver'),
        PATH: `${pathOf('venv/bin')}:${process.env.PATH}`,
        ...{
          CUDA_HOME: '',
          CUDA_PATH: '',
          CONDA_PREFIX: '',
          VIRTUAL_ENV: '',
          EMULATOR_CAPABILITY: '120',
        },
      },
    );
    expect(found).toEqual([expect.stringContaining(pathOf('venv')), 'compute_90', [2, 2, 2, 2]]);
  });

  it('takes the card that is named, brings tensors along, and sets its context before each call', async () => {
    const found = await inNewProcess(
      `const first = await useBackend('cuda');
      const x = launch('x[lane] = 2;', { lanes: 4 });
      const second = await useBackend('cuda', { card: 1 });
      tf.backend().card.stream.driver.call('cuCtxSetCurrent', null);
      return [
        first.device, second.device, await tf.add(x, x).array(),
        await outcome(useBackend('cuda', { card: 2 })),
        await outcome(useBackend('wasm', { card: 0 })),
      ];`,
      HARDWARE,
    );
    expect(found).toEqual([
      'Acme One',
      'Acme Two',
      [4, 4, 4, 4],
      unavailable(/no card 2\. Choose from: 0 \(Acme One\), 1 \(Acme Two\)/),
      error('INVALID_OPTION', /must be cuda/),
    ]);
  });
});

describe('compiled kernels', () => {
  it('are kept on disk, and compiled again if damaged or if nothing can be written', async () => {
    const [FUSEFIT_CACHE, cache] = [pathOf('cache'), pathOf('cache/cuda')];
    const compilations = async (settings) => {
      const EMULATOR_SOURCES = pathOf(`sources-${Math.random()}`);
      mkdirSync(EMULATOR_SOURCES);
      const body = `await useBackend('cuda'); return launch('x[lane] = 2;', { lanes: 4 }).array();`;
      expect(await inNewProcess(body, { EMULATOR_SOURCES, ...settings })).toEqual([2, 2, 2, 2]);
      return readdirSync(EMULATOR_SOURCES).length;
    };
    expect(await compilations({ FUSEFIT_CACHE })).toBe(1);
    expect(await compilations({ FUSEFIT_CACHE })).toBe(0);
    const file = join(cache, readdirSync(cache)[0]);
    writeFileSync(file, readFileSync(file).subarray(0, 500));
    expect(await compilations({ FUSEFIT_CACHE })).toBe(1);
    expect(await compilations({ FUSEFIT_CACHE: pathOf('plain-file', '') })).toBe(1);
  });
});

describe('a solve on a card', () => {
  it('throws when memory runs out or a call fails, leaks nothing, and the next one works', async () => {
    const found = await inNewProcess(
      `await useBackend('cuda');
      const outcomes = [await denoise(512)];
      for (const failure of ['cuModuleLoadData 200', 'cuLaunchKernel 1', 'cuMemcpyDtoHAsync_v2 1']) {
        process.env.EMULATOR_FAILURE = failure;
        outcomes.push(await denoise(64));
      }
      delete process.env.EMULATOR_FAILURE;
      outcomes.push(await denoise(64));
      tf.backend().card.pool.empty();
      return [...outcomes, tf.memory().numTensors, tf.memory().numBytesInGPU];`,
      { EMULATOR_MEMORY: 2 ** 20 },
    );
    expect(found).toEqual([
      error(
        'BACKEND_FAILED',
        /ran out of memory \(it needed \d+ MiB more.*Make the problem smaller/,
      ),
      error('BACKEND_FAILED', /CUDA_ERROR_INVALID_IMAGE from cuModuleLoadData/),
      error('BACKEND_FAILED', /from cuLaunchKernel/),
      error('BACKEND_FAILED', /from cuMemcpyDtoHAsync/),
      { backend: 'cuda', warnings: [] },
      0,
      0,
    ]);
  });

  it('throws from a fault on, and says how to go on', async () => {
    const found = await inNewProcess(
      `await useBackend('cuda');
      launch('x[lane] = 1;', { lanes: 5 });
      return [await denoise(8), await denoise(8), await outcome(useBackend('cuda')), await useBackend('auto'), await denoise(8)];`,
      { ...HARDWARE, EMULATOR_SOURCES: pathOf() },
    );
    const faulted = error(
      'BACKEND_FAILED',
      /has faulted \(CUDA_ERROR_ILLEGAL_ADDRESS.*Start the program again/,
    );
    expect(found).toMatchObject([
      faulted,
      faulted,
      unavailable(/has faulted/),
      { name: 'wasm' },
      { backend: 'wasm' },
    ]);
  });
});

describe('auto', () => {
  it('takes a card but no emulator', async () => {
    const body = `return (await useBackend('auto')).name;`;
    expect(await inNewProcess(body)).not.toBe('cuda');
  });

  it('keeps small jobs on wasm, and hands over a job that runs out of memory', async () => {
    const found = await inNewProcess(
      `const chosen = await useBackend('auto');
      const alone = [await denoise(64), tf.getBackend(), await denoise(512)];
      const together = await Promise.all([denoise(64), denoise(512), denoise(64)]);
      tf.backend().card.pool.empty();
      process.env.EMULATOR_MEMORY = 2 ** 20;
      return [chosen, alone, together.map(({ backend }) => backend), await denoise(512), tf.getBackend(), tf.memory().numTensors];`,
      HARDWARE,
    );
    expect(found).toEqual([
      { name: 'cuda', device: 'Acme One', isGpu: true },
      [{ backend: 'wasm', warnings: [] }, 'cuda', { backend: 'cuda', warnings: [] }],
      ['wasm', 'cuda', 'cuda'],
      {
        backend: 'wasm',
        warnings: ['The cuda device ran out of memory, so the job was done on wasm.'],
      },
      'cuda',
      0,
    ]);
  });
});
