import { expect, it, vi } from 'vitest';
import { loadNative } from '../../kernels/runtime/cuda/native.js';
import { fetchPages } from '../../kernels/runtime/cuda/pages.js';

it("fetches an array's pages, and changes no value", async () => {
  const native = await loadNative();
  const mincore = native.koffi.load('libc.so.6').func('int mincore(uint64_t, size_t, void *)');
  const array = new Uint8Array(2 ** 26 + 5).subarray(5);
  const isResident = (at) => {
    const [address, flags] = [native.koffi.address(array.buffer) + BigInt(at), new Uint8Array(1)];
    expect(mincore(address - (address % 65536n), 1, flags)).toBe(0);
    return flags[0] % 2 === 1;
  };
  const places = [5, 21, 45, 60].map((mebibytes) => mebibytes * 2 ** 20);
  array[2 ** 25] = 7;
  expect(places.some(isResident)).toBe(false);
  fetchPages(native, array);
  await vi.waitUntil(() => places.every(isResident), 60_000);
  expect([array[2 ** 25], array.indexOf(7), array.lastIndexOf(7)]).toEqual([7, 2 ** 25, 2 ** 25]);
});
