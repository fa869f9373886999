// The library's warnings name its options. The page has controls for some, and nothing for the rest.
const PAGE_TERMS = [
  [/, or give noise( or lambda)?\./, '.'],
  [/ To force smoothing, give noise or lambda\./, ''],
  [/(raise|lower) strength/, '$1 the Strength slider'],
  [/(: raise| Raise maxIterations or) tolerance\./, (text) => (text[0] === ':' ? '.' : '')],
  [/ If it is a measurement, give the option bands.*/, ''],
  [/^bar suits/, 'This method suits'],
  [/set method to bar-dct/, 'choose “BAR on cosines”'],
];

export function inPageTerms(warning) {
  return PAGE_TERMS.reduce((text, [pattern, words]) => text.replace(pattern, words), warning);
}

/** `auto` never takes such an adapter, but a backend that is chosen by name does. */
export function softwareWarning({ name, isGpu }) {
  if (isGpu || !name.startsWith('web')) return undefined;
  return `This browser's ${name} imitates a GPU in software, which is far slower than wasm.`;
}
