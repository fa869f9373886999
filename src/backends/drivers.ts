// Native GPU libraries print warnings when they find no driver, and are slow to load. On Linux,
// where most machines without a GPU are, the file system tells beforehand.
import { importAtRuntime } from '../../kernels/runtime/platform.js';

async function anyExists(...paths: string[]): Promise<boolean> {
  const { existsSync } = await importAtRuntime<typeof import('node:fs')>('node:fs');
  return paths.some((path) => existsSync(path));
}

/** The second is how WSL presents any GPU. */
const NVIDIA_DEVICES = ['/dev/nvidiactl', '/dev/dxg'];

export async function mayHaveCudaDriver(): Promise<boolean> {
  return process.platform === 'win32' || anyExists(...NVIDIA_DEVICES);
}

export async function mayHaveWebGpuDriver(): Promise<boolean> {
  if (process.platform !== 'linux') return true;
  if (!(await anyExists('/dev/dri/renderD128', ...NVIDIA_DEVICES))) return false;
  const { VK_DRIVER_FILES, VK_ICD_FILENAMES } = process.env;
  const folders = ['/usr/share', '/usr/local/share', '/etc', '/run/opengl-driver/share'];
  return (
    Boolean(VK_DRIVER_FILES ?? VK_ICD_FILENAMES) ||
    anyExists(...folders.map((folder) => `${folder}/vulkan/icd.d`))
  );
}

/** Whether an adapter's description names a renderer that runs on the CPU. */
export function isSoftwareRenderer(description: string): boolean {
  return /swiftshader|llvmpipe|lavapipe|softpipe|software|basic render/i.test(description);
}
