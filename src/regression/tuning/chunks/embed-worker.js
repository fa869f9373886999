// Writes generated.ts: worker.ts and the host solvers as one text, which any bundler can carry and a
// worker can start from. It leaves out what only tensors need, and the binary that the caller sends.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';

const UNUSED = new RegExp(
  [
    '^@tensorflow/',
    '/(backends/index|generated)\\.js$',
    '/kernels/(tensor/|runtime/(transfer|limits|loop|pace))',
  ].join('|'),
);

const leaveOut = {
  name: 'leave-out',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: UNUSED }, () => ({ path: 'nothing', namespace: 'unused' }));
    onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: 'module.exports = {};' }));
  },
};

const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL('worker.ts', import.meta.url))],
  plugins: [leaveOut],
  bundle: true,
  minifyWhitespace: true,
  legalComments: 'inline',
  write: false,
});
// At run time a worker that cannot load goes unnoticed, since its caller does the work. So check
// here that the bundle loads.
runInNewContext(outputFiles[0].text, { listen() {} });
writeFileSync(
  new URL('generated.ts', import.meta.url),
  `export const source: string = ${JSON.stringify(outputFiles[0].text)};\n`,
);
