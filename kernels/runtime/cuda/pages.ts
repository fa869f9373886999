// A new array has no memory until it is first written, which made a download seven times as slow on an H100's host.
import type { KoffiFunc } from 'koffi';
import type { Native } from './native.js';

/** Linux's MADV_POPULATE_WRITE, from 5.14 on. It changes no value, so the array may be written meanwhile. */
const POPULATE = 23;
/** A multiple of any page's size. */
const UNIT_BYTES = 2 ** 20;
/** Each part's call ends soon, and so does not hold up other allocations. */
const PARTS = 16;

let advise: KoffiFunc<(address: bigint, bytes: number, advice: number) => number> | undefined;
/** Those whose pages are being fetched, which must not be freed until then. */
const held = new Set<[ArrayBufferView]>();

/** Has other threads fetch a large array's pages. Where that cannot be done, it only costs time later. */
export function fetchPages({ koffi }: Native, array: ArrayBufferView): void {
  const units = Math.floor(array.byteLength / UNIT_BYTES) - 1;
  if (units < PARTS / 4 || process.platform !== 'linux') return;
  const share = Math.ceil(units / PARTS);
  try {
    const fetch = (advise ??= koffi.load('libc.so.6').func('int madvise(uint64_t, size_t, int)'));
    const start = koffi.address(array.buffer) + BigInt(array.byteOffset + UNIT_BYTES);
    const first = start - (start % BigInt(UNIT_BYTES));
    for (let unit = 0; unit < units; unit += share) {
      const bytes = Math.min(share, units - unit) * UNIT_BYTES;
      const hold: [ArrayBufferView] = [array];
      fetch.async(first + BigInt(unit * UNIT_BYTES), bytes, POPULATE, () => held.delete(hold));
      held.add(hold);
    }
  } catch {
    // There is another C library, or koffi has too many calls under way.
  }
}
