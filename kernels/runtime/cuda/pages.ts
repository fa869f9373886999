// Faults in an array's pages ahead of a download. A new array has no memory until it is first
// written, which can make a download several times as slow.
import type { KoffiFunc } from 'koffi';
import type { Native } from './native.js';

/** Linux's MADV_POPULATE_WRITE, from 5.14 on. It changes no value, so the array may be written meanwhile. */
const POPULATE = 23;
/** MADV_HUGEPAGE. Large pages are quicker to fetch, to pin and to free. */
const HUGE_PAGES = 14;
/** A multiple of any page's size. */
const UNIT_BYTES = 2 ** 20;
/**
 * The size of Node's thread pool. For more parts, koffi would map memory, which blocks until the
 * earlier parts are done.
 */
const PARTS = 4;

let advise: KoffiFunc<(address: bigint, bytes: number, advice: number) => number> | undefined;

/** Has other threads fetch a large array's pages. Where that cannot be done, it only costs time later. */
export function fetchPages({ koffi }: Native, array: ArrayBufferView): void {
  const units = Math.floor(array.byteLength / UNIT_BYTES) - 1;
  if (units < PARTS || process.platform !== 'linux') return;
  const share = Math.ceil(units / PARTS);
  try {
    const fetch = (advise ??= koffi.load('libc.so.6').func('int madvise(uint64_t, size_t, int)'));
    const start = koffi.address(array.buffer) + BigInt(array.byteOffset + UNIT_BYTES);
    const first = start - (start % BigInt(UNIT_BYTES));
    fetch(first, units * UNIT_BYTES, HUGE_PAGES);
    for (let unit = 0; unit < units; unit += share) {
      const bytes = Math.min(share, units - unit) * UNIT_BYTES;
      // The callback keeps the array from being freed meanwhile.
      fetch.async(first + BigInt(unit * UNIT_BYTES), bytes, POPULATE, () => array);
    }
  } catch {
    // There is another C library, or koffi has too many calls under way.
  }
}
