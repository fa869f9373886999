import { InvalidArgumentError } from 'commander';

export type BoundFlag = number | number[] | Record<string, number>;

function parseBound(text: string): number {
  const value = Number(text.trim().replace(/^([+-]?)inf$/i, '$1Infinity'));
  if (text.trim() !== '' && !Number.isNaN(value)) return value;
  throw new InvalidArgumentError(
    'It must be a number such as 0, one for each coefficient such as 0,-inf,0, or some by name such as age=0,dose=0.',
  );
}

export function parseBounds(text: string): BoundFlag {
  const parts = text.split(',');
  // A name may itself contain `=`.
  const named = parts.map((part) => /^(.+)=([^=]*)$/.exec(part));
  if (named.every((match) => match !== null)) {
    return Object.fromEntries(named.map(([, name, value]) => [name.trim(), parseBound(value)]));
  }
  return parts.length === 1 ? parseBound(text) : parts.map(parseBound);
}
