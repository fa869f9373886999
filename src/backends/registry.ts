// `tf.setBackend` makes every operation throw while a backend starts, the user's own included, and
// prints a stack when it fails. So backends are started apart, and handed to tfjs ready.
import * as tf from '@tensorflow/tfjs-core';
import { cpu } from './cpu.js';

export function hasStarted(tfjsName: string): boolean {
  return Boolean(tf.engine().registry[tfjsName]);
}

/** The name of the backend that works now. `tf.getBackend` also names one that failed to start. */
export async function workingBackend(): Promise<string | undefined> {
  await (tf.engine() as unknown as { pendingBackendInit?: Promise<boolean> }).pendingBackendInit;
  return hasStarted(tf.getBackend()) ? tf.getBackend() : undefined;
}

/**
 * Imports a backend's package. It first starts `cpu` if no backend is active, or tfjs would try to
 * start the new one at the user's next operation. Without `cpu` in the program, that operation
 * could not run anyway.
 */
export async function importBackend<Module>(load: () => Promise<Module>): Promise<Module> {
  if (!(await workingBackend()) && tf.findBackendFactory('cpu')) await cpu.start();
  const module = await load();
  // In a bundle that esbuild has split, a CommonJS package has only a default export.
  return (module as { default?: Module }).default ?? module;
}

export function handOver(tfjsName: string, instance: tf.KernelBackend): void {
  tf.engine().registry[tfjsName] = instance;
  // The WebGPU package registers nothing if it was imported before Node had a `navigator.gpu`.
  if (!tf.findBackendFactory(tfjsName)) tf.registerBackend(tfjsName, () => instance);
}
