// Finds the backends and Python libraries that start here, and the environment in which each does.
import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** Vulkan drivers that the loader does not find by itself: NVIDIA's in a container, and Chromium's software one. */
const HIDDEN_DRIVERS = [
  '/usr/local/nvidia/share/vulkan/icd.d/nvidia_icd.json',
  '/usr/lib/chromium/vk_swiftshader_icd.json',
];
/** NVIDIA's Vulkan driver starts through EGL. */
const HIDDEN_EGL = '/usr/local/nvidia/share/glvnd/egl_vendor.d/10_nvidia.json';

/** The machine's own set-up first, and then with the pack's Vulkan loader. */
function webGpuEnvironments(packFolder) {
  const libraries = [process.env.LD_LIBRARY_PATH, join(packFolder, 'vulkan')];
  const withLoader = {
    LD_LIBRARY_PATH: libraries.filter(Boolean).join(':'),
    ...(existsSync(HIDDEN_EGL) && { __EGL_VENDOR_LIBRARY_FILENAMES: HIDDEN_EGL }),
  };
  const drivers = HIDDEN_DRIVERS.filter((file) => existsSync(file));
  return [{}, withLoader, ...drivers.map((file) => ({ ...withLoader, VK_ICD_FILENAMES: file }))];
}

/**
 * Gives `{ name, device, isGpu, env }`, or `{ name, reason }` for what cannot be used. `probe(name, env)`
 * gives the same, for one environment.
 */
export async function discover(name, probe, packFolder) {
  const found = [];
  for (const env of name === 'webgpu' ? webGpuEnvironments(packFolder) : [{}]) {
    found.push({ name, ...(await probe(name, env)), env });
    if (found.at(-1).isGpu) return found.at(-1);
  }
  return found.find(({ device }) => device) ?? found[0];
}
