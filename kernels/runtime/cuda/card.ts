// Finds a card, and opens all that work on it needs.
import { firstLine } from '../error.js';
import { DeviceError } from '../fault.js';
import { CUDA, Driver } from './driver.js';
import { Launcher } from './launcher.js';
import { CudaUnavailable, loadNative, stored, textOf } from './native.js';
import { findNvrtc } from './nvrtc.js';
import { Pool } from './pool.js';
import { Stream } from './stream.js';

export interface Card {
  /** As the driver counts the cards that CUDA_VISIBLE_DEVICES lets it see. */
  index: number;
  name: string;
  stream: Stream;
  pool: Pool;
  launcher: Launcher;
}

let started: Driver | undefined;

async function startDriver(): Promise<Driver> {
  const native = await loadNative().catch((cause: unknown) => {
    const reason = `the koffi package did not load (${firstLine(cause)}). Run \`npm install koffi\`, with optional dependencies.`;
    throw new CudaUnavailable(reason, true, cause);
  });
  return (started ??= new Driver(native));
}

function describeCards(driver: Driver): { device: number; name: string }[] {
  const count = stored<number>((count) => driver.call('cuDeviceGetCount', count));
  return Array.from({ length: count }, (_, index) => {
    const device = stored<number>((device) => driver.call('cuDeviceGet', device, index));
    const name = new Uint8Array(256);
    driver.call('cuDeviceGetName', name, name.length, device);
    return { device, name: textOf(name) };
  });
}

function open(driver: Driver, index: number): Card {
  const cards = describeCards(driver);
  if (!cards[index]) {
    const choices = cards.map(({ name }, at) => `${at} (${name})`).join(', ');
    throw new CudaUnavailable(`there is no card ${index}. Choose from: ${choices}.`, false);
  }
  const { device, name } = cards[index];
  const [major, minor] = [
    CUDA.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR,
    CUDA.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR,
  ].map((key) =>
    stored<number>((value) => driver.call('cuDeviceGetAttribute', value, key, device)),
  );
  const nvrtc = findNvrtc(driver.native, driver.version, 10 * major + minor);
  const stream = new Stream(driver, device);
  const launcher = new Launcher(stream, nvrtc, nvrtc.targetFor(10 * major + minor) as string);
  return { index, name, stream, pool: new Pool(stream), launcher };
}

/** Gives `inUse` again if it is that card, and still works. */
export async function openCard(index: number, inUse?: Card): Promise<Card> {
  const driver = await startDriver();
  try {
    await inUse?.stream.finish();
    return inUse?.index === index ? inUse : open(driver, index);
  } catch (cause) {
    if (!(cause instanceof DeviceError)) throw cause;
    const { kind, detail } = cause.fault;
    const reason =
      kind === 'spoilt'
        ? `it has faulted in this process (${detail}). Start the program again, or use wasm.`
        : `card ${index} cannot be opened (${detail}). See with nvidia-smi what else uses it, choose another card, or use wasm.`;
    throw new CudaUnavailable(reason, false, cause);
  }
}

export function closeCard({ stream, pool, launcher }: Card): void {
  pool.empty();
  launcher.close();
  stream.close();
}
