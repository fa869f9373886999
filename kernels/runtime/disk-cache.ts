// Compiled code that is kept on disk between processes. A cache that cannot be read or written only costs time.

/** Passed in, so that a bundle for the browser imports none of them. */
export interface NodeModules {
  crypto: typeof import('node:crypto');
  fs: typeof import('node:fs');
  os: typeof import('node:os');
  path: typeof import('node:path');
}

export interface CacheEntry {
  read(): Uint8Array | undefined;
  write(data: Uint8Array): void;
}

/** A file begins with the SHA-256 of its version and its data, since damaged code may crash whatever runs it. */
const DIGEST_BYTES = 32;

/** The file for `key` in the subfolder `kind`. What was written for another `version` reads as absent, and is overwritten. */
export function cacheEntry(
  { crypto, fs, os, path }: NodeModules,
  kind: string,
  key: string,
  version = '',
): CacheEntry {
  const digest = (text: string, data: string | Uint8Array = ''): Buffer =>
    crypto.createHash('sha256').update(text).update(data).digest();
  const locate = (): string => {
    const { FUSEFIT_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
    const folder =
      FUSEFIT_CACHE ||
      path.join(XDG_CACHE_HOME || LOCALAPPDATA || path.join(os.homedir(), '.cache'), 'fusefit');
    return path.join(folder, kind, digest(key).toString('hex'));
  };
  return {
    read() {
      try {
        const contents = fs.readFileSync(locate());
        const data = contents.subarray(DIGEST_BYTES);
        return digest(version, data).equals(contents.subarray(0, DIGEST_BYTES)) ? data : undefined;
      } catch {
        return undefined;
      }
    },
    write(data) {
      try {
        const file = locate();
        fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
        fs.writeFileSync(file, Buffer.concat([digest(version, data), data]));
      } catch {
        // The next process will compile it again.
      }
    },
  };
}
