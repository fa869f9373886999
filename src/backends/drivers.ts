// Native GPU libraries print warnings when they find no driver, and are slow to load. On Linux,
// where most machines without a GPU are, the file system tells beforehand.
import { importAtRuntime } from '../../kernels/runtime/platform.js';

async function anyExists(...paths: string[]): Promise<boolean> {
  const { existsSync } = await importAtRuntime<typeof import('node:fs')>('node:fs');
  return paths.some((path) => existsSync(path));
}

/** NVIDIA's device file, and the one through which WSL presents any GPU. */
const NVIDIA_DEVICES = ['/dev/nvidiactl', '/dev/dxg'];

export async function mayHaveCudaDriver(): Promise<boolean> {
  const { SystemRoot, LD_LIBRARY_PATH } = process.env;
  if (process.platform === 'win32') return anyExists(`${SystemRoot}/System32/nvcuda.dll`);
  const libraries = LD_LIBRARY_PATH?.split(':').map((folder) => `${folder}/libcuda.so.1`);
  return anyExists(...NVIDIA_DEVICES, ...(libraries ?? []));
}

/** Where containers keep NVIDIA's Vulkan driver, which the loader does not look for. */
const CONTAINER_DRIVER = '/usr/local/nvidia/share/vulkan/icd.d/nvidia_icd.json';

/** Points the Vulkan loader to that driver too, unless the user has chosen drivers. */
export async function offerContainerDriver(): Promise<void> {
  if (await anyExists(CONTAINER_DRIVER)) process.env.VK_ADD_DRIVER_FILES ??= CONTAINER_DRIVER;
}

export async function mayHaveWebGpuDriver(): Promise<boolean> {
  if (process.platform !== 'linux') return true;
  if (!(await anyExists('/dev/dri/renderD128', ...NVIDIA_DEVICES))) return false;
  const { VK_DRIVER_FILES, VK_ICD_FILENAMES } = process.env;
  const folders = ['/usr/share', '/usr/local/share', '/etc', '/run/opengl-driver/share'];
  return (
    Boolean(VK_DRIVER_FILES ?? VK_ICD_FILENAMES) ||
    anyExists(CONTAINER_DRIVER, ...folders.map((folder) => `${folder}/vulkan/icd.d`))
  );
}

/** Whether an adapter's description names a renderer that runs on the CPU. */
export function isSoftwareRenderer(description: string): boolean {
  return /swiftshader|llvmpipe|lavapipe|softpipe|software|basic render/i.test(description);
}
