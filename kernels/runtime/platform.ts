export const isNode: boolean = typeof process === 'object' && Boolean(process.versions?.node);

/** Imports a Node built-in or an optional peer in a way that bundlers leave alone. */
export function importAtRuntime<Module>(specifier: string): Promise<Module> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ specifier) as Promise<Module>;
}
