import * as tf from '@tensorflow/tfjs-core';
import { importAtRuntime, isNode } from '../../kernels/runtime/platform.js';
import { activeDevice, deviceLoss, faultWatch } from '../../kernels/runtime/webgpu/internals.js';
import { isSoftwareRenderer, mayHaveWebGpuDriver, offerContainerDriver } from './drivers.js';
import { firstLine, isNotInstalled, unavailable } from './errors.js';
import { handOver, hasStarted, importBackend } from './registry.js';
import type { Backend, BackendInfo } from './types.js';

/** Newer than the WebGPU types that tfjs brings. */
type AdapterInfo = GPUAdapterInfo & { isFallbackAdapter?: boolean };
type Adapter = GPUAdapter & { info: AdapterInfo };
type Device = GPUDevice & { adapterInfo?: AdapterInfo };

/** A device gets only the limits that it asks for, and the defaults allow 128 MiB a tensor. */
const RAISED_LIMITS = [
  'maxBufferSize',
  'maxStorageBufferBindingSize',
  'maxComputeWorkgroupStorageSize',
  'maxComputeWorkgroupSizeX',
  'maxComputeInvocationsPerWorkgroup',
] as const;

/** Gives Node the globals of a browser. `navigator.gpu` also keeps the driver from collection. */
async function installDawn(): Promise<void> {
  await offerContainerDriver();
  try {
    const dawn = await importAtRuntime<{ create(flags: string[]): GPU; globals: object }>('webgpu');
    Object.assign(globalThis, dawn.globals, globalThis.navigator ? {} : { navigator: {} });
    Object.defineProperty(navigator, 'gpu', { value: dawn.create([]), configurable: true });
  } catch (cause) {
    const reason = isNotInstalled(cause, 'webgpu')
      ? 'in Node it needs the webgpu package. Run `npm install webgpu`.'
      : `the webgpu package did not load (${firstLine(cause)}). Reinstall it, or use wasm.`;
    throw unavailable('webgpu', reason, cause);
  }
}

async function requestAdapter(): Promise<Adapter> {
  if (isNode && !globalThis.navigator?.gpu) await installDawn();
  if (!navigator.gpu) {
    const reason = 'this page has no WebGPU. Serve it over HTTPS or from localhost, or use webgl.';
    throw unavailable('webgpu', reason);
  }
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (adapter) return adapter as Adapter;
  const remedy = isNode
    ? "Install the GPU's driver (on Linux its Vulkan driver, and libvulkan1), or use wasm."
    : 'Turn on graphics acceleration in the browser, or use webgl or wasm.';
  throw unavailable('webgpu', `no adapter was found. ${remedy}`);
}

function describe(info: AdapterInfo): BackendInfo {
  const names = [info.vendor, info.architecture, info.description].filter(Boolean);
  const device = names.join(' ') || 'an unnamed adapter';
  return { name: 'webgpu', device, isGpu: !info.isFallbackAdapter && !isSoftwareRenderer(device) };
}

async function openDevice(): Promise<void> {
  const adapter = await requestAdapter();
  const { WebGPUBackend } = await importBackend(() => import('@tensorflow/tfjs-backend-webgpu'));
  const requiredLimits = Object.fromEntries(
    RAISED_LIMITS.map((limit) => [limit, adapter.limits[limit]]),
  );
  const device = await adapter.requestDevice({ requiredLimits }).catch((cause: unknown) => {
    const reason = `the adapter gave no device (${firstLine(cause)}). Update its driver, or use wasm.`;
    throw unavailable('webgpu', reason, cause);
  });
  handOver('webgpu', new WebGPUBackend(device, adapter.info));
}

export const webgpu: Backend = {
  tfjsName: 'webgpu',
  faultWatch,
  async mayHaveGpu() {
    if (isNode && !globalThis.navigator?.gpu && !(await mayHaveWebGpuDriver())) return false;
    return describe((await requestAdapter()).info).isGpu;
  },
  async start() {
    if (!hasStarted('webgpu') || (await deviceLoss())) await openDevice();
    const info = (activeDevice() as Device).adapterInfo ?? (await requestAdapter()).info;
    await tf.setBackend('webgpu');
    return describe(info);
  },
};
