// NVIDIA's driver. Nothing checks a call through koffi, so a test compares these declarations with
// cuda.h.
import { firstLine } from '../error.js';
import { DeviceError, type Fault } from '../fault.js';
import { bind, CudaUnavailable, type Functions, type Native, stored } from './native.js';

/** A handle is `void *`, and an address on the card is `uint64_t`. All are in CUDA 11.4 and later. */
export const DRIVER_SIGNATURES = {
  cuInit: 'unsigned int',
  cuDriverGetVersion: '_Out_ int *',
  cuGetErrorName: 'int, _Out_ const char **',
  cuDeviceGetCount: '_Out_ int *',
  cuDeviceGet: '_Out_ int *, int',
  cuDeviceGetName: 'void *, int, int',
  cuDeviceGetAttribute: '_Out_ int *, int, int',
  cuDevicePrimaryCtxRetain: '_Out_ void **, int',
  cuDevicePrimaryCtxRelease_v2: 'int',
  cuCtxSetCurrent: 'void *',
  cuMemGetInfo_v2: '_Out_ size_t *, _Out_ size_t *',
  cuMemAlloc_v2: '_Out_ uint64_t *, size_t',
  cuMemFree_v2: 'uint64_t',
  cuMemHostAlloc: '_Out_ void **, size_t, unsigned int',
  cuMemFreeHost: 'void *',
  cuMemHostRegister_v2: 'void *, size_t, unsigned int',
  cuMemHostUnregister: 'void *',
  cuMemcpyHtoDAsync_v2: 'uint64_t, void *, size_t, void *',
  cuMemcpyDtoHAsync_v2: 'void *, uint64_t, size_t, void *',
  cuModuleLoadData: '_Out_ void **, void *',
  cuModuleUnload: 'void *',
  cuModuleGetFunction: '_Out_ void **, void *, const char *',
  cuLaunchKernel: `void *, ${'unsigned int, '.repeat(7)}void *, void *, void *`,
  cuStreamCreate: '_Out_ void **, unsigned int',
  cuStreamDestroy_v2: 'void *',
  cuStreamSynchronize: 'void *',
  cuStreamBeginCapture_v2: 'void *, int',
  cuStreamEndCapture: 'void *, _Out_ void **',
  cuEventCreate: '_Out_ void **, unsigned int',
  cuEventRecord: 'void *, void *',
  cuEventQuery: 'void *',
  cuEventDestroy_v2: 'void *',
  cuGraphInstantiateWithFlags: '_Out_ void **, void *, uint64_t',
  cuGraphLaunch: 'void *, void *',
  cuGraphDestroy: 'void *',
  cuGraphExecDestroy: 'void *',
};

export const CUDA = {
  CUDA_ERROR_OUT_OF_MEMORY: 2,
  CUDA_ERROR_NO_DEVICE: 100,
  CUDA_ERROR_NOT_READY: 600,
  CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: 75,
  CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: 76,
  CU_STREAM_NON_BLOCKING: 1,
  CU_STREAM_CAPTURE_MODE_THREAD_LOCAL: 1,
  CU_EVENT_DISABLE_TIMING: 2,
};

/** After one of these, every call fails until the process ends. */
export const LASTING_ERRORS = {
  CUDA_ERROR_ECC_UNCORRECTABLE: 214,
  CUDA_ERROR_ILLEGAL_ADDRESS: 700,
  CUDA_ERROR_LAUNCH_TIMEOUT: 702,
  CUDA_ERROR_ASSERT: 710,
  CUDA_ERROR_HARDWARE_STACK_ERROR: 714,
  CUDA_ERROR_ILLEGAL_INSTRUCTION: 715,
  CUDA_ERROR_MISALIGNED_ADDRESS: 716,
  CUDA_ERROR_INVALID_ADDRESS_SPACE: 717,
  CUDA_ERROR_INVALID_PC: 718,
  CUDA_ERROR_LAUNCH_FAILED: 719,
};

export type DriverFunction = keyof typeof DRIVER_SIGNATURES;

export const DRIVER_FILE = globalThis.process?.platform === 'win32' ? 'nvcuda.dll' : 'libcuda.so.1';

const INSTALL = "Install NVIDIA's driver, 470 or later (in Docker, pass --gpus all), or use wasm.";

export class Driver {
  readonly functions: Functions<typeof DRIVER_SIGNATURES>;
  /** The newest CUDA that it runs: 12040 for 12.4. */
  readonly version: number;

  constructor(readonly native: Native) {
    try {
      this.functions = bind(native.koffi.load(DRIVER_FILE), DRIVER_SIGNATURES);
    } catch (cause) {
      const reason = `NVIDIA's driver did not load (${firstLine(cause)}). ${INSTALL}`;
      throw new CudaUnavailable(reason, true, cause);
    }
    const status = this.functions.cuInit(0);
    if (status === CUDA.CUDA_ERROR_NO_DEVICE) {
      const reason =
        'the driver sees no card. Check nvidia-smi and CUDA_VISIBLE_DEVICES, or use wasm.';
      throw new CudaUnavailable(reason, true);
    }
    if (status !== 0) {
      throw new CudaUnavailable(
        `NVIDIA's driver did not start (${this.nameOf(status)}). ${INSTALL}`,
        true,
      );
    }
    this.version = stored((version) => this.call('cuDriverGetVersion', version));
  }

  call(name: DriverFunction, ...values: unknown[]): void {
    this.check(name, this.functions[name](...values));
  }

  check(name: DriverFunction, status: number): void {
    if (status === 0) return;
    let kind: Fault['kind'] = status === CUDA.CUDA_ERROR_OUT_OF_MEMORY ? 'memory' : 'rejected';
    if (Object.values(LASTING_ERRORS).includes(status)) kind = 'spoilt';
    throw new DeviceError('cuda', { kind, detail: `${this.nameOf(status)} from ${name}` });
  }

  private nameOf(status: number): string {
    const name = stored<string | null>((name) => this.functions.cuGetErrorName(status, name));
    return name ?? `error ${status}`;
  }
}
