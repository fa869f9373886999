import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// A folder of src may import from its own layer and from those below it.
const layers = [
  ['cli'],
  ['io', 'plot'],
  ['regression', 'denoise', 'selection'],
  ['solvers'],
  ['penalties', 'losses', 'structures'],
  ['core'],
  ['backends'],
];

const forbidImports = (files, regex) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex, message: 'Imports point down the layers of eslint.config.js.' }] },
    ],
  },
});

export default tseslint.config(
  { ignores: ['**/dist', 'output', '**/generated.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['src/**/*.ts', 'kernels/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  layers.slice(1).map((layer, index) =>
    forbidImports(
      layer.map((folder) => `src/${folder}/**`),
      `^(\\.\\./)+(${layers
        .slice(0, index + 1)
        .flat()
        .join('|')})/`,
    ),
  ),
  forbidImports(['kernels/**'], '^(\\.\\./)+src/'),
);
