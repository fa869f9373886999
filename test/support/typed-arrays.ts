// Vitest compares typed arrays as objects, key by key, which takes a second for a small picture.
import { expect } from 'vitest';

const isTyped = (value) => ArrayBuffer.isView(value) && !(value instanceof DataView);

/** Accepts identical arrays at once. Any others are left to Vitest, which says how they differ. */
function areIdentical(a, b) {
  if (!isTyped(a) || !isTyped(b) || a.constructor !== b.constructor) return undefined;
  return (a.length === b.length && a.every((value, at) => Object.is(value, b[at]))) || undefined;
}

expect.addEqualityTesters([areIdentical]);
