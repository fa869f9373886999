// Vitest reaches every imported name through a getter, which makes a numerical loop several times
// slower, and compiles the source anew for each project. Node runs the build as users get it.
import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** In a suite's own process the package is these modules too, and not its bundle: two copies would each register kernels. */
const ENTRIES = { fusefit: 'index.js', 'fusefit/node': 'node.js', 'fusefit/plot': 'plot/index.js' };

function builtFile(specifier, importer) {
  if (ENTRIES[specifier]) return join(root, 'dist/src', ENTRIES[specifier]).replaceAll('\\', '/');
  if (!importer || !specifier.startsWith('.')) return undefined;
  const path = relative(root, resolve(dirname(importer), specifier));
  if (!/^(src|kernels)[\\/]/.test(path)) return undefined;
  const file = join(root, 'dist', path.replace(/\.ts$/, '.js'));
  return existsSync(file) ? file.replaceAll('\\', '/') : undefined;
}

/** A Vite plugin that turns imports of src and kernels into those of dist, which must be current. */
export const builtPackage = () => ({
  name: 'built-package',
  enforce: 'pre',
  resolveId: builtFile,
  config: () => ({ test: { server: { deps: { external: [/\/dist\/(src|kernels)\//] } } } }),
});
