import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// A folder may import from its own layer and from those below it.
const layers = {
  src: [
    ['cli'],
    ['queue'],
    ['io', 'plot'],
    ['regression', 'denoise'],
    ['solvers'],
    ['penalties', 'losses', 'design', 'linear-algebra'],
    ['structures'],
    ['core'],
    ['backends'],
  ],
  kernels: [['tensor', 'host'], ['runtime']],
};
// Folders that know nothing of each other.
const rooms = {
  'src/solvers': ['regression', 'signal', 'image'],
  'kernels/tensor': ['regression', 'image'],
};

const zones = [
  { target: 'kernels', from: 'src' },
  ...Object.entries(layers).flatMap(([root, levels]) => {
    const paths = levels.map((level) => level.map((folder) => `${root}/${folder}`));
    return paths
      .slice(1)
      .map((target, above) => ({ target, from: paths.slice(0, above + 1).flat() }));
  }),
  ...Object.entries(rooms).flatMap(([root, names]) =>
    names.map((name) => ({
      target: `${root}/${name}`,
      from: names.filter((other) => other !== name).map((other) => `${root}/${other}`),
    })),
  ),
];

const wasmByName = {
  group: ['**/runtime/wasm/runtime.js'],
  importNames: ['call', 'parallel'],
  message: "Call a WebAssembly function through its kernel's index.ts.",
};

// Sources import each other by the name of the compiled file, or with no ending in AssemblyScript.
const resolver = createNodeResolver({
  extensions: ['.ts'],
  extensionAlias: { '.js': ['.ts', '.js'] },
});

export default tseslint.config(
  { ignores: ['**/dist', 'output', '**/generated.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['src/**/*.ts', 'kernels/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: { 'import-x/resolver-next': [resolver] },
    rules: {
      'import-x/no-restricted-paths': ['error', { zones }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [wasmByName] }],
    },
  },
);
