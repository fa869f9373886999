// Compiled kernels on disk: one takes up to two seconds to compile, and a job has dozens.
import { cacheEntry } from '../disk-cache.js';
import type { Native } from './native.js';
import type { Nvrtc } from './nvrtc.js';

export function compileOnce(
  native: Native,
  nvrtc: Nvrtc,
  source: string,
  target: string,
): Uint8Array {
  const entry = cacheEntry(native, 'cuda', [nvrtc.file, nvrtc.version, target, source].join('\n'));
  const cached = entry.read();
  // Copied, since the driver wants an image to be aligned.
  if (cached) return new Uint8Array(cached);
  const { image } = nvrtc.compile(source, target);
  entry.write(image);
  return image;
}
