// Vitest reaches every imported name through a getter, which makes a numerical loop several times
// slower, and compiles the source anew for each project. Node runs the build as users get it.
import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

function builtFile(specifier, importer) {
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
