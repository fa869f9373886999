// Compiled kernels on disk: one takes up to two seconds to compile, and a job has dozens.
import type { Native } from './native.js';
import type { Nvrtc } from './nvrtc.js';

/** A file begins with the SHA-256 of the rest. The driver may crash on a damaged kernel. */
const DIGEST_BYTES = 32;

function cacheFolder({ os, path }: Native): string {
  const { FUSEFIT_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const caches = XDG_CACHE_HOME || LOCALAPPDATA || path.join(os.homedir(), '.cache');
  return path.join(FUSEFIT_CACHE || path.join(caches, 'fusefit'), 'cuda');
}

/** A cache that cannot be read or written only costs time. */
export function compileOnce(
  native: Native,
  nvrtc: Nvrtc,
  source: string,
  target: string,
): Uint8Array {
  const { crypto, fs, path } = native;
  const digest = (data: string | Uint8Array): Buffer =>
    crypto.createHash('sha256').update(data).digest();
  const folder = cacheFolder(native);
  const key = [nvrtc.file, nvrtc.version, target, source].join('\n');
  const file = path.join(folder, digest(key).toString('hex'));
  try {
    const contents = fs.readFileSync(file);
    // Copied, since the driver wants an image to be aligned.
    const image = new Uint8Array(contents.subarray(DIGEST_BYTES));
    if (digest(image).equals(contents.subarray(0, DIGEST_BYTES))) return image;
  } catch {
    // It has not been compiled yet.
  }
  const { image } = nvrtc.compile(source, target);
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.writeFileSync(file, Buffer.concat([digest(image), image]));
  } catch {
    // The next process will compile it again.
  }
  return image;
}
