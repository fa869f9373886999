// NVIDIA's compiler as a library. It needs no card.
import { firstLine } from '../error.js';
import { DeviceError } from '../fault.js';
import { BUILT_INS, filesIn, nvrtcCandidates } from './find-nvrtc.js';
import { bind, CudaUnavailable, type Functions, type Native, stored, textOf } from './native.js';

/** All are in NVRTC 11.2 and later. A test compares them with nvrtc.h. */
export const NVRTC_SIGNATURES = {
  nvrtcVersion: '_Out_ int *, _Out_ int *',
  nvrtcGetNumSupportedArchs: '_Out_ int *',
  nvrtcGetSupportedArchs: 'void *',
  nvrtcCreateProgram: '_Out_ void **, const char *, const char *, int, void *, void *',
  nvrtcDestroyProgram: '_Inout_ void **',
  nvrtcCompileProgram: 'void *, int, const char **',
  nvrtcGetProgramLogSize: 'void *, _Out_ size_t *',
  nvrtcGetProgramLog: 'void *, void *',
  nvrtcGetCUBINSize: 'void *, _Out_ size_t *',
  nvrtcGetCUBIN: 'void *, void *',
  nvrtcGetPTXSize: 'void *, _Out_ size_t *',
  nvrtcGetPTX: 'void *, void *',
};

export interface Compiled {
  /** What the driver loads. */
  image: Uint8Array;
  /** Empty unless there were warnings. */
  log: string;
}

export class Nvrtc {
  readonly version: [major: number, minor: number];
  /** Compute capabilities, ascending: 90 for 9.0. */
  readonly capabilities: number[];
  private readonly functions: Functions<typeof NVRTC_SIGNATURES>;
  /** koffi unloads a library that nothing refers to. */
  readonly builtIns: unknown;

  constructor(
    native: Native,
    readonly file: string,
  ) {
    const { koffi, path } = native;
    this.functions = bind(koffi.load(file), NVRTC_SIGNATURES);
    const [major, minor] = [[0], [0]];
    this.call('nvrtcVersion', major, minor);
    this.version = [major[0], minor[0]];
    const beside =
      path.basename(file) === file ? [] : filesIn(native, path.dirname(file), BUILT_INS);
    const own = beside.find((name) => name.replace(/\D/g, '').endsWith(this.version.join('')));
    this.builtIns = own && koffi.load(own);
    const capabilities = new Int32Array(
      stored<number>((count) => this.call('nvrtcGetNumSupportedArchs', count)),
    );
    this.call('nvrtcGetSupportedArchs', capabilities);
    this.capabilities = [...capabilities];
  }

  /** Machine code for the card. One that is newer than this NVRTC gets PTX, which its driver compiles. */
  targetFor(capability: number): string | undefined {
    if (this.capabilities.includes(capability)) return `sm_${capability}`;
    const older = this.capabilities.findLast((known) => known < capability);
    return older === undefined ? undefined : `compute_${older}`;
  }

  compile(source: string, target: string): Compiled {
    const program = stored((program) =>
      this.call('nvrtcCreateProgram', program, source, 'kernel.cu', 0, null, null),
    );
    const fetch = (part: 'ProgramLog' | 'CUBIN' | 'PTX'): Uint8Array => {
      const size = stored<number>((size) => this.call(`nvrtcGet${part}Size`, program, size));
      const bytes = new Uint8Array(size);
      this.call(`nvrtcGet${part}`, program, bytes);
      return bytes;
    };
    try {
      const options = [`--gpu-architecture=${target}`, '--std=c++17'];
      const status = this.functions.nvrtcCompileProgram(program, options.length, options);
      const log = textOf(fetch('ProgramLog')).trim();
      if (status === 0) return { image: fetch(target.startsWith('sm_') ? 'CUBIN' : 'PTX'), log };
      const detail = `NVRTC: ${log.match(/^.*error.*$/m)?.[0] ?? (log || `error ${status}`)}`;
      throw new DeviceError('cuda', { kind: 'rejected', detail }, log);
    } finally {
      this.functions.nvrtcDestroyProgram([program]);
    }
  }

  private call(name: keyof typeof NVRTC_SIGNATURES, ...values: unknown[]): void {
    const status = this.functions[name](...values);
    if (status === 0) return;
    throw new DeviceError('cuda', { kind: 'rejected', detail: `error ${status} from ${name}` });
  }
}

/** The first NVRTC whose code both the driver and the card can run. */
export function findNvrtc(native: Native, driverVersion: number, capability: number): Nvrtc {
  const newest = Math.floor(driverVersion / 1000);
  const problems: string[] = [];
  for (const file of nvrtcCandidates(native)) {
    try {
      const nvrtc = new Nvrtc(native, file);
      if (nvrtc.version[0] > newest) problems.push(`${file} is too new for this driver`);
      else if (!nvrtc.targetFor(capability)) problems.push(`${file} is too new for this card`);
      else return nvrtc;
    } catch (cause) {
      const wasThere = process.env.FUSEFIT_NVRTC || native.fs.existsSync(file);
      if (wasThere) problems.push(`${file} did not load: ${firstLine(cause)}`);
    }
  }
  // CUDA 13 dropped the cards before Turing.
  const wanted = capability < 75 ? Math.min(newest, 12) : newest;
  const wheel = wanted < 13 ? `nvidia-cuda-nvrtc-cu${wanted}` : `"nvidia-cuda-nvrtc==${wanted}.*"`;
  throw new CudaUnavailable(
    `it needs NVRTC, NVIDIA's kernel compiler, and ${problems[0] ?? 'none was found'}. ` +
      `Run \`pip install ${wheel}\` or \`conda install -c conda-forge cuda-nvrtc=${wanted}\`, ` +
      `or set FUSEFIT_NVRTC to the library of a CUDA ${wanted} toolkit.`,
    true,
  );
}
