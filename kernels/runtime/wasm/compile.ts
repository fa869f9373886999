import { FusefitError } from '../error.js';
import { isNode } from '../platform.js';

/**
 * An empty module: the magic number and the version. If it does not compile, a security policy is
 * the cause.
 */
const EMPTY_MODULE = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  if (isNode) return globalThis.Buffer.from(text, 'base64');
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}

function explainRefusal(): string {
  if (typeof WebAssembly === 'undefined') {
    return `it is turned off here, as it is ${isNode ? 'by --jitless' : "in a browser's strictest security mode"}.`;
  }
  try {
    new WebAssembly.Module(EMPTY_MODULE);
    return `this engine lacks SIMD or threads. Update ${isNode ? 'Node' : 'the browser'}.`;
  } catch {
    return isNode
      ? 'this context forbids compiling it.'
      : "the page's Content-Security-Policy forbids it. Add 'wasm-unsafe-eval' to its script-src.";
  }
}

export function compile(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  try {
    return new WebAssembly.Module(bytes);
  } catch (cause) {
    const message = `Every backend needs WebAssembly, but ${explainRefusal()}`;
    throw new FusefitError('BACKEND_UNAVAILABLE', message, { cause });
  }
}
