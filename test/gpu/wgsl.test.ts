// What kernels may rely on in WGSL. WebGPU shows that the expected values are WGSL's own.
import { expect, it } from 'vitest';
import { dispatch, outputTensor } from '../../kernels/runtime/wgsl/dispatch.js';
import { solve } from '../../src/core/run.js';
import { describeOnGpus } from '../support/backends.js';

const run = (source, size, { dtype = 'float32', lanes = 1, groups = 1 } = {}) =>
  solve({}, async (_run, scope) => {
    const outputs = { found: scope.own(outputTensor([size], dtype)) };
    const numbers = { integers: { seven: 7 }, reals: { half: 0.5 } };
    dispatch({ source, inputs: {}, ...numbers, outputs, groups, lanes });
    return [...(await outputs.found.data())];
  });

async function expectValues(cases, dtype, declarations = '') {
  const lines = cases.map(([expression], at) => `found[${at}] = ${expression};`);
  const source = `${declarations} fn run(group: i32, lane: i32) { ${lines.join('\n')} }`;
  const found = await run(source, cases.length, { dtype });
  expect(cases.map(([expression], at) => [expression, found[at]])).toEqual(
    cases.map(([expression, value]) => [expression, expect.closeTo(value, 4)]),
  );
}

describeOnGpus(
  'WGSL',
  () => {
    it('has its own integers', () =>
      expectValues(
        [
          ['7 / 2', 3],
          ['-given.seven / 2', -3],
          ['-given.seven % 4', -3],
          ['2 + 3 * given.seven - 1', 22],
          ['given.seven - 2 - 1', 4],
          ['-given.seven >> 1', -4],
          ['given.seven << 29', -(2 ** 29)],
          ['i32(1u << u32(given.seven + 26))', 2],
          ['i32(u32(-given.seven) >> 28)', 15],
          ['i32((0u - u32(given.seven)) / 0x10000000u)', 15],
          ['(~given.seven & 0xff) ^ (1 | 2)', 251],
          ['i32(-given.half * 5)', -2],
          ['i32(i32(given.half * 1e30) > 2000000000)', 1],
          ['i32(u32(-given.half * 9))', 0],
          ['bitcast<i32>(given.half)', 0x3f000000],
          ['abs(-given.seven) + sign(-given.seven) + clamp(given.seven, 0, 3)', 9],
          [
            'i32(any(vec2(given.seven, 1) > vec2(3))) + 2 * i32(all(vec2(given.seven, 1) > vec2(3)))',
            1,
          ],
          ['dot(vec3i(1, 2, 3), vec3(vec2(given.seven, 0).yx, 1))', 17],
          ['select(vec2i(1, 2), vec2i(30, 40), vec2(true, given.seven < 0)).x', 30],
        ],
        'int32',
      ));

    it('has its own reals, vectors and matrices', () =>
      expectValues(
        [
          ['7 / 2 * given.half', 1.5],
          ['7 / 2.0 * given.half', 1.75],
          ['1 / given.half', 2],
          ['round(5 * given.half) + round(7 * given.half)', 6],
          ['-7 * given.half % 2', -1.5],
          ['fract(-given.half / 2)', 0.75],
          ['step(given.half, 0.5) + sign(-given.half) * 3', -2],
          ['mix(2, 6, given.half / 2)', 3],
          ['pow(4, given.half) + inverseSqrt(given.half * 8) + log2(given.half)', 1.5],
          ['length(vec2f(6, 8) * given.half)', 5],
          ['(1 - vec3(given.half, 2, 4)).zy.x', -3],
          ['TABLE[given.seven - 5]', 30],
          ['(M * vec2f(1, given.half)).y', 4],
          ['(vec2f(1, given.half) * M).y', 5],
          ['(M * transpose(M * given.half))[1][0]', 7],
          ['bitcast<f32>(0x40400000u + u32(given.seven - 7))', 3],
        ],
        'float32',
        'const M = Square(1, 2, 3, 4); alias Square = mat2x2f; const TABLE = array(10.0, 20, 30);',
      ));

    it('evaluates from left to right, and hides names by blocks', async () => {
      const source = `
var<private> count = 0;
fn next() -> i32 { count++; return count; }
fn pair(left: i32, right: i32) -> i32 { return 10 * left + right; }
fn run(group: i32, lane: i32) {
  found[0] = pair(next(), next());
  found[1] = count * 100 + next() * 10 - next();
  found[next() - 3] = next();
  let int = 1;
  { let int = int + 1; found[3] = int; }
  var sums: array<vec2<i32>, 2>;
  for (var at = 0; at < 9; at++) {
    if (at == 1) { continue; } else if (at == 5) { break; }
    sums[at & 1].y += at;
  }
  found[4] = pair(sums[0].y, sums[1].y) + sums[0].x;
  found[5] = select(next(), next(), int == 1) + 100 * i32(int == 0 && next() > 0) + 10 * count;
}`;
      expect(await run(source, 6, { dtype: 'int32' })).toEqual([12, 226, 6, 2, 63, 88]);
    });

    it('starts the memory of every workgroup at zero, and has atomics in it', async () => {
      const source = `
var<workgroup> counts: array<atomic<u32>, 3>;
var<workgroup> largest: atomic<i32>;
fn run(group: i32, lane: i32) {
  atomicAdd(&counts[lane % 3], 1u);
  atomicMax(&largest, lane * group);
  workgroupBarrier();
  if (lane < 3) { found[4 * group + lane] = i32(atomicLoad(&counts[lane])); }
  if (lane == 3) { found[4 * group + 3] = atomicLoad(&largest); }
}`;
      const found = await run(source, 8, { dtype: 'int32', lanes: 64, groups: 2 });
      expect(found).toEqual([22, 21, 21, 0, 22, 21, 21, 63]);
    });

    it.each([
      'found[0] = given.seven;',
      'found[0] = given.half + given.seven;',
      'found[0] = absent(1.0);',
      'found[0] = vec2f(1).z;',
      'let fixed = 1.0; fixed = 2.0;',
      'found[0] = given.half > 0 ? 1.0 : 0.0;',
    ])('refuses %s', async (statement) => {
      await expect(run(`fn run(group: i32, lane: i32) { ${statement} }`, 1)).rejects.toMatchObject({
        code: 'BACKEND_FAILED',
        message: expect.stringMatching(/rejected a shader/),
      });
    });
  },
  ['webgpu', 'cuda'],
);
