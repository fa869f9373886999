import { FusefitError } from '../error.js';

const PAGE_BYTES = 65536;
/** A cache line, so that two threads never write to the same one through different blocks. */
const ALIGNMENT = 64;
/** 4 GiB is all that wasm32 addresses; phones refuse to reserve that much. */
const MAXIMUM_PAGES = [65536, 16384, 4096];

interface Span {
  start: number;
  end: number;
}

function reserveMemory(): { memory: WebAssembly.Memory; capacity: number } {
  let refusal: unknown;
  for (const maximum of MAXIMUM_PAGES) {
    try {
      const memory = new WebAssembly.Memory({ initial: 1, maximum, shared: true });
      return { memory, capacity: maximum * PAGE_BYTES };
    } catch (error) {
      refusal = error;
    }
  }
  throw new FusefitError(
    'BACKEND_UNAVAILABLE',
    'WebAssembly memory could not be reserved. Lift any limit on virtual memory (ulimit -v).',
    { cause: refusal },
  );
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
          'Make it smaller, or run fewer problems at once.',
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
