// A scoring job on its way between machines. X has pieces of its own, so that other runs can reuse them.
import { areFinite } from '../../../kernels/host/regression/design/index.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { matrixOf } from '../../design/store.js';
import type { DesignMatrix } from '../../design/types.js';
import { problemWithWeights } from '../../regression/problem.js';
import { mapMatrices } from '../../regression/tuning/chunks/plain-job.js';
import type { PlainMatrix, ScoringJob } from '../../regression/tuning/chunks/types.js';
import { ARRAY_TYPES, type ArrayName, bytesOf, decode, encode } from '../codec.js';
import { cut, type PieceCache, type Pieces } from '../pieces.js';
import { malformed, wellFormed } from '../protocol.js';
import type { Work } from '../submission.js';
import { checkJob, checkPattern, type SentMatrix } from './check.js';

async function convertMatrices<From, To>(
  job: ScoringJob<From>,
  convert: (matrix: From) => Promise<To>,
): Promise<ScoringJob<To>> {
  const own = await convert(job.matrix);
  const other = job.validation && (await convert(job.validation.matrix));
  return mapMatrices(job, (matrix) => (matrix === job.matrix ? own : (other as To)));
}

/** `grid` serves only to distinguish this run from others on the same job. */
export async function packJob(
  job: ScoringJob<PlainMatrix>,
  grid: unknown,
  checkpoint: () => Promise<void>,
): Promise<Work> {
  const pieces: Pieces = new Map();
  const send = (array: ArrayBufferView): Promise<string[]> =>
    cut(bytesOf(array), pieces, checkpoint);
  const sent = await convertMatrices(
    job,
    async ({ stored: { values, rows, columns, pattern }, float32Copy }): Promise<SentMatrix> => ({
      ...{
        rows,
        columns,
        type: values.constructor.name as ArrayName,
        hasFloat32Copy: !!float32Copy,
      },
      pieces: await send(values),
      pattern: pattern && {
        entries: values.length,
        starts: await send(pattern.starts),
        indices: await send(pattern.indices),
      },
    }),
  );
  return { kind: 'grids', shared: await cut(encode({ job: sent, grid }), pieces), pieces };
}

async function fill<View extends ArrayBufferView>(
  array: View,
  pieces: string[],
  cache: PieceCache,
): Promise<View> {
  let filled = 0;
  for (const name of pieces) {
    const piece = await cache.get(name);
    if (filled + piece.length <= array.byteLength) bytesOf(array).set(piece, filled);
    filled += piece.length;
  }
  if (filled !== array.byteLength) throw malformed('X is not of the size that it claims');
  return array;
}

async function loadMatrix(
  { type, rows, columns, pieces, pattern: sent }: SentMatrix,
  cache: PieceCache,
  workspace: Workspace,
): Promise<DesignMatrix> {
  const Type = ARRAY_TYPES[type] as Float64ArrayConstructor;
  const length = sent?.entries ?? rows * columns;
  const values = await fill(workspace.uninitialised(Type, length), pieces, cache);
  if (!areFinite(values)) throw malformed('X has values that are not finite');
  const pattern = sent && {
    starts: await fill(workspace.int32(columns + 1), sent.starts, cache),
    indices: await fill(workspace.int32(length), sent.indices, cache),
  };
  if (pattern) wellFormed(() => checkPattern(pattern, rows));
  return matrixOf({ values, rows, columns, pattern });
}

export async function unpackJob(
  shared: string[],
  cache: PieceCache,
  workspace: Workspace,
): Promise<ScoringJob> {
  const bytes = await cache.join(shared);
  const sent = wellFormed(() => checkJob((decode(bytes) as { job: ScoringJob<SentMatrix> }).job));
  const job = await convertMatrices(sent, (matrix) => loadMatrix(matrix, cache, workspace));
  if (!sent.matrix.hasFloat32Copy) return job;
  // The float32 copy is rebuilt as the submitter built it, and WebAssembly gives the same bits
  // everywhere.
  const { design } = problemWithWeights(job, job.matrix, job.weights, workspace);
  return { ...job, matrix: design.firstBlock(workspace).withFloat32Copy(workspace) };
}
