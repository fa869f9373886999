import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const PREAMBLE = `
import * as tf from '@tensorflow/tfjs-core';
import { crossValidate, denoiseImage, useBackend } from 'fusefit';
import { dispatch } from './dist/kernels/runtime/wgsl/dispatch.js';
const outcome = (promise) => promise.catch(({ name, code, message }) => ({ name, code, message }));
const picture = (side) => {
  const data = Uint8Array.from({ length: side * side }, (_, at) => (at % side < side / 2 ? 50 : 200) + (at * 7919) % 9);
  return { data, width: side, height: side };
};
const denoise = (side) =>
  outcome(denoiseImage(picture(side), { lambda: 2, tolerance: 0.1 }).then(({ backend, warnings }) => ({ backend, warnings })));
const launch = (body, { groups = 1, lanes = 1, size = 4, head = '' } = {}) => {
  const source = head + 'fn run(group: i32, lane: i32) {' + body + '}';
  return dispatch({ source, inputs: {}, outputs: { x: [size] }, groups, lanes })[0];
};`;

/** What an async function's body returns in a new process, which has these settings for the emulator. */
export async function inNewProcess(body, settings = {}) {
  const program = `${PREAMBLE}\nconsole.log(JSON.stringify(await (async () => { ${body} })()));`;
  const options = { env: { ...process.env, ...settings }, timeout: 120_000 };
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--input-type=module', '-e', program],
    options,
  );
  return JSON.parse(stdout);
}
