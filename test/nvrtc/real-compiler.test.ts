// NVIDIA's own compiler and headers, which need no card.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, inject, it } from 'vitest';
import { CUDA, DRIVER_SIGNATURES, LASTING_ERRORS } from '../../kernels/runtime/cuda/driver.js';
import { loadNative } from '../../kernels/runtime/cuda/native.js';
import { Nvrtc, NVRTC_SIGNATURES } from '../../kernels/runtime/cuda/nvrtc.js';
import { RUN_FOLDERS } from '../cuda/fresh-folders.js';

/** Each takes a minute, so `npm test` has none and `.ci/run` names them afterwards. */
const TARGETS = process.env.NVRTC_TARGETS?.split(' ') ?? [];
const toolkit = inject('toolkit');
let nvrtc;

beforeAll(async () => {
  nvrtc = new Nvrtc(await loadNative(), toolkit.nvrtc);
});

it.each(TARGETS)(
  'compiles every kernel of the emulated run for %s, with no warning',
  (target) => {
    const folder = RUN_FOLDERS.EMULATOR_SOURCES;
    const files = readdirSync(folder).map((name) => join(folder, name));
    expect(files.length, 'Run the whole cuda project first').toBeGreaterThan(100);
    const complaints = files.flatMap((file) => {
      try {
        const { image, log } = nvrtc.compile(readFileSync(file, 'utf8'), target);
        expect(new TextDecoder().decode(image.subarray(1, 4))).toBe('ELF');
        return log ? `${file}\n${log}` : [];
      } catch (error) {
        return `${file}\n${error.cause ?? error}`;
      }
    });
    expect(complaints).toEqual([]);
  },
  900_000,
);

it('reports errors and warnings, and gives PTX for a card that it does not know', () => {
  const kernel = (body) => `extern "C" __global__ void kernel() { ${body} }`;
  expect(() => nvrtc.compile(kernel('absent();'), 'sm_90')).toThrow(/"absent" is undefined/);
  expect(nvrtc.compile(kernel('int unused;'), 'sm_90').log).toMatch(/warning/);
  const { image } = nvrtc.compile(kernel(''), nvrtc.targetFor(990));
  expect(new TextDecoder().decode(image)).toMatch(/\.entry kernel[^]*\0$/);
});

/** What a call passes is the same for two types of one size, if both are pointers or neither is. */
const SAME_CALL = `
#include <cuda.h>
#include <nvrtc.h>
#include <cstdint>
#include <type_traits>
template <typename Ours, typename Theirs> constexpr bool alike() {
  if constexpr (std::is_pointer_v<Ours> != std::is_pointer_v<Theirs>) return false;
  else if constexpr (!std::is_pointer_v<Ours>) return sizeof(Ours) == sizeof(Theirs);
  else if constexpr (std::is_same_v<Ours, void*>) return true;
  else return alike<std::remove_pointer_t<Ours>, std::remove_pointer_t<Theirs>>();
}
template <typename... Ours, typename Status, typename... Theirs>
constexpr bool sameCall(void (*)(Ours...), Status (*)(Theirs...)) {
  return sizeof(Status) == sizeof(int) && (alike<Ours, Theirs>() && ...);
}
constexpr bool sameText(const char* a, const char* b) { return *a == *b && (!*a || sameText(a + 1, b + 1)); }
#define TEXT(name) #name
#define EXPANDED(name) TEXT(name)`;

function disagreements(signatures, constants) {
  const lines = [
    ...Object.entries(signatures).flatMap(([name, parameters]) => [
      `static_assert(sameCall((void (*)(${parameters.replace(/_\w+_ /g, '')})) nullptr, ${name}), "${name}");`,
      // The header renames a function to its current version.
      `static_assert(sameText(EXPANDED(${name.replace(/_v\d$/, '')}), "${name}"), "${name}");`,
    ]),
    ...Object.entries(constants).map(
      ([name, value]) => `static_assert(${name} == ${value}, "${name}");`,
    ),
  ];
  const flags = ['-std=c++17', '-fsyntax-only', '-isystem', toolkit.headers, '-x', 'c++', '-'];
  const { stderr } = spawnSync('g++', flags, {
    input: [SAME_CALL, ...lines].join('\n'),
    encoding: 'utf8',
  });
  return stderr.match(/(?<=error: ).*/g) ?? [];
}

it("calls functions, and uses constants, as NVIDIA's headers declare them", () => {
  expect(
    disagreements({ ...DRIVER_SIGNATURES, ...NVRTC_SIGNATURES }, { ...CUDA, ...LASTING_ERRORS }),
  ).toEqual([]);
  const wrong = { cuMemFree: 'uint64_t', cuMemAlloc_v2: '_Out_ int *, size_t', cuInit: 'size_t' };
  expect(disagreements(wrong, { CUDA_ERROR_NOT_READY: 601 })).toHaveLength(4);
});
