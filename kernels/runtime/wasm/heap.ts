import { FusefitError } from '../error.js';
import {
  affordablePages,
  freeAddressSpace,
  MAXIMUM_PAGES,
  memoryRefused,
  PAGE_BYTES,
} from './address-space.js';

/** A cache line, so that two threads never write to the same one through different blocks. */
const ALIGNMENT = 64;
/** Of the free address space. The rest is for tfjs's memory, the workers and the caller's arrays. */
const SHARE = 0.5;
/** Phones refuse to reserve 4 GiB, so a quarter is tried, and then a sixteenth. */
const FALLBACKS = [1, 4, 16];

interface Span {
  start: number;
  end: number;
}

function reserveMemory(): { memory: WebAssembly.Memory; capacity: number } {
  let refusal: unknown;
  for (const divisor of FALLBACKS) {
    const maximum = Math.ceil(affordablePages(SHARE) / divisor);
    try {
      const memory = new WebAssembly.Memory({ initial: 1, maximum, shared: true });
      return { memory, capacity: maximum * PAGE_BYTES };
    } catch (error) {
      refusal = error;
    }
  }
  throw memoryRefused(refusal);
}

/**
 * A first-fit allocator over the kernels' memory. The memory is shared, so views of it stay valid
 * when it grows, and worker threads see the same bytes.
 */
export class Heap {
  readonly memory: WebAssembly.Memory;
  readonly capacity: number;
  /** Sorted by address, with no two adjacent. */
  private readonly vacant: Span[];
  private readonly blockEnds = new Map<number, number>();

  constructor() {
    ({ memory: this.memory, capacity: this.capacity } = reserveMemory());
    // The first page holds static data; the last stays unused so that end pointers fit in 32 bits.
    this.vacant = [{ start: PAGE_BYTES, end: this.capacity - PAGE_BYTES }];
  }

  get pages(): number {
    return this.memory.buffer.byteLength / PAGE_BYTES;
  }

  get bytesInUse(): number {
    let total = 0;
    for (const [start, end] of this.blockEnds) total += end - start;
    return total;
  }

  /** Returns an uninitialised block. A vector load may safely run up to 64 bytes past its end. */
  allocate(bytes: number): number {
    const size = (Math.ceil(bytes / ALIGNMENT) + 1) * ALIGNMENT;
    const index = this.vacant.findIndex(({ start, end }) => end - start >= size);
    if (index < 0 || !this.growTo(this.vacant[index].start + size)) {
      const mebibytes = (count: number): string => `${Math.ceil(count / 2 ** 20)} MiB`;
      throw new FusefitError(
        'TOO_LARGE',
        `The problem needs another ${mebibytes(size)} of WebAssembly memory, with ` +
          `${mebibytes(this.bytesInUse)} of ${mebibytes(this.capacity)} in use. ` +
          (freeAddressSpace() < Infinity && this.capacity < MAXIMUM_PAGES * PAGE_BYTES
            ? 'Make it smaller, or raise the limit on virtual memory (ulimit -v).'
            : 'Make it smaller, or run fewer problems at once.'),
      );
    }
    const span = this.vacant[index];
    const { start } = span;
    span.start += size;
    if (span.start === span.end) this.vacant.splice(index, 1);
    this.blockEnds.set(start, start + size);
    return start;
  }

  free(start: number): void {
    const end = this.blockEnds.get(start);
    if (end === undefined) throw new Error(`No block is allocated at ${start}`);
    this.blockEnds.delete(start);

    const freed = { start, end };
    let index = this.vacant.findIndex((span) => span.start >= end);
    if (index < 0) index = this.vacant.length;
    if (this.vacant[index]?.start === end) freed.end = this.vacant.splice(index, 1)[0].end;
    if (this.vacant[index - 1]?.end === start) this.vacant[index - 1].end = freed.end;
    else this.vacant.splice(index, 0, freed);
  }

  private growTo(bytes: number): boolean {
    const missing = bytes - this.memory.buffer.byteLength;
    try {
      if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
      return true;
    } catch {
      return false;
    }
  }
}
