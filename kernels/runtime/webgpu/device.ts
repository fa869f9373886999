import { cachePerSource } from '../shader.js';
import type { Binding, ComputeDevice, Launch, Recording } from '../wgsl/types.js';
import {
  activeDevice,
  bufferOf,
  divert,
  encode,
  largestBuffer,
  outputTensor,
  submit,
  uniformBuffer,
} from './internals.js';

interface Program {
  pipeline: GPUComputePipeline;
  layout: GPUBindGroupLayout;
}

const cachedProgram = cachePerSource<GPUDevice, Program>();

function wholeSource(job: Launch): string {
  const declare = ([name, { dtype }]: Binding): string =>
    `${name}: array<${dtype === 'float32' ? 'f32' : 'i32'}>`;
  const storage = [
    ...job.inputs.map((input) => `<storage> ${declare(input)}`),
    ...job.outputs.map((output) => `<storage, read_write> ${declare(output)}`),
  ];
  const fields = [
    ...['firstGroup', 'groups', ...Object.keys(job.integers)].map((name) => `${name}: i32`),
    ...Object.keys(job.reals).map((name) => `${name}: f32`),
  ];
  return `
struct Given { ${fields.join(', ')} }
${['<uniform> given: Given', ...storage]
  .map((variable, binding) => `@group(0) @binding(${binding}) var${variable};`)
  .join('\n')}
const LANES = ${job.lanes};

@compute @workgroup_size(LANES)
fn main(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) counts: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let group = i32(id.y * counts.x + id.x);
  if (group < given.groups) { run(given.firstGroup + group, i32(lane)); }
}
${job.source}`;
}

function compile(device: GPUDevice, job: Launch): Program {
  // An automatic layout would drop any binding that a variant of the shader does not use.
  const types: GPUBufferBindingType[] = [
    'uniform',
    ...job.inputs.map(() => 'read-only-storage' as const),
    ...job.outputs.map(() => 'storage' as const),
  ];
  const visibility = GPUShaderStage.COMPUTE;
  const entries = types.map((type, binding) => ({ binding, visibility, buffer: { type } }));
  const layout = device.createBindGroupLayout({ entries });
  const pipeline = device.createComputePipeline({
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module: device.createShaderModule({ code: wholeSource(job) }), entryPoint: 'main' },
  });
  return { pipeline, layout };
}

function packNumbers({ firstGroup, groups, integers, reals }: Launch): ArrayBuffer {
  const whole = [firstGroup, groups, ...Object.values(integers)];
  const real = Object.values(reals);
  const bytes = new ArrayBuffer(4 * (whole.length + real.length));
  new Int32Array(bytes).set(whole);
  new Float32Array(bytes).set(real, whole.length);
  return bytes;
}

function launch(job: Launch): void {
  const device = activeDevice();
  const { pipeline, layout } = cachedProgram(device, job.source, job.variant, () =>
    compile(device, job),
  );
  const tensors = [...job.inputs, ...job.outputs].map(([, tensor]) => tensor);
  const buffers = [uniformBuffer(packNumbers(job)), ...tensors.map(bufferOf)];
  const bindings = device.createBindGroup({
    layout,
    entries: buffers.map((buffer, binding) => ({ binding, resource: { buffer } })),
  });

  const rows = Math.ceil(job.groups / device.limits.maxComputeWorkgroupsPerDimension);
  encode((pass) => {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindings);
    pass.dispatchWorkgroups(Math.ceil(job.groups / rows), rows);
  });
}

/** WebGPU cannot submit commands twice, so a replay encodes them again from their ready parts. */
function record(work: () => void): Recording {
  const steps: [GPUComputePipeline, GPUBindGroup, number, number, number][] = [];
  let [pipeline, bindings] = [] as unknown as [GPUComputePipeline, GPUBindGroup];
  const dispose = divert(
    {
      setPipeline: (given) => void (pipeline = given),
      setBindGroup: (_: number, given: GPUBindGroup) => void (bindings = given),
      dispatchWorkgroups: (x, y = 1, z = 1) => void steps.push([pipeline, bindings, x, y, z]),
      end: () => undefined,
    },
    work,
  );
  const replay = (times: number): void => {
    encode((pass) => {
      for (let time = 0; time < times; time++) {
        for (const [pipeline, bindings, x, y, z] of steps) {
          pass.setPipeline(pipeline);
          pass.setBindGroup(0, bindings);
          pass.dispatchWorkgroups(x, y, z);
        }
      }
    });
    submit();
  };
  return { replay, dispose };
}

export const webGpuDevice: ComputeDevice = {
  largestTensor: largestBuffer,
  outputTensor,
  launch,
  record,
  reclaimDisposed: submit,
  async finish() {
    submit();
    await activeDevice().queue.onSubmittedWorkDone();
  },
};
