// Names the alleles of a PLINK fileset, and finds a model's among those of another.
import { formatCount } from '../core/display.js';
import { groupBy } from '../core/group-by.js';
import { listNames } from '../core/names.js';
import { invalidFile } from '../io/files.js';
import type { PlinkData, Variant } from '../io/plink.js';
import { warn } from './output.js';

/** A variant as a model knows it. One saved without `variants` has only the ID and the counted allele. */
type Wanted = Pick<Variant, 'id' | 'allele'> & Partial<Variant>;

/** What PLINK 1 and PLINK 2 write for an allele that no sample has. */
const UNSEEN = ['0', '.'];
/**
 * If more variants than this share an ID, it is a placeholder, and they are not compared pair by
 * pair.
 */
const MOST_SEARCHED = 20;
const CHROMOSOME_NUMBERS: Record<string, string> = {
  X: '23',
  Y: '24',
  XY: '25',
  MT: '26',
  M: '26',
};

/** A variant without an ID is named by its position. */
const nameOf = ({ id, chromosome, position }: Wanted): string =>
  id === '.' ? `${chromosome}:${position}` : id;

/**
 * Normalises a position, so that chrX:5 and 23:5 are equal. PLINK writes either, depending on
 * version and options.
 */
const plainPlace = (name: string): string =>
  name.replace(/^(?:chr)?(\d+|XY?|Y|MT?)(?=:\d)/i, (_, code) => CHROMOSOME_NUMBERS[code] ?? code);

const placeOf = ({ chromosome, position }: Wanted): string =>
  plainPlace(`${chromosome}:${position}`);

/** The ID and the counted allele, as `plink --recode A` names them. The second with one ID is ID#2. */
export function alleleNames(variants: Wanted[]): string[] {
  const counts = new Map<string, number>();
  return variants.map((variant) => {
    const name = nameOf(variant);
    const count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    return `${count > 1 ? `${name}#${count}` : name}_${variant.allele}`;
  });
}

/** As a model saves it. No field of a .bim file has a space. */
export function formatVariant({ chromosome, id, position, allele, otherAllele }: Wanted): string {
  return `${chromosome} ${id} ${position} ${allele} ${otherAllele}`;
}

function parseVariant(text: string): Variant {
  const [chromosome, id, position, allele, otherAllele] = text.split(' ');
  return { chromosome, id, position: Number(position), allele, otherAllele };
}

function parseName(name: string): Wanted {
  const [, id = '', allele = ''] = /^(.*?)(?:#\d+)?_([^_]*)$/.exec(name) ?? [];
  return { id, allele };
}

interface Fit {
  /** Whether the fileset counts the model's other allele. */
  isSwapped: boolean;
  /** Higher if the position agrees, and then for each allele that agrees. */
  score: number;
}

/** Undefined unless the two could be the same variant. An unseen or unknown allele matches any. */
function compare(wanted: Wanted, variant: Variant): Fit | undefined {
  const { allele, otherAllele } = variant;
  const agree = (one = UNSEEN[0], other: string): number => {
    if (UNSEEN.includes(one) || UNSEEN.includes(other)) return 0;
    return one.toUpperCase() === other.toUpperCase() ? 1 : -Infinity;
  };
  const straight = agree(wanted.allele, allele) + agree(wanted.otherAllele, otherAllele);
  const swapped = agree(wanted.allele, otherAllele) + agree(wanted.otherAllele, allele);
  const atPlace = placeOf(wanted) === placeOf(variant);
  const score = Math.max(straight, swapped) + (atPlace ? 3 : 0);
  return score >= 0 ? { isSwapped: swapped > straight, score } : undefined;
}

interface Match extends Fit {
  /** The index among the model's alleles, and that among the fileset's variants. */
  column: number;
  variant: number;
  /** Whether nothing but their order paired them. */
  isByOrder?: boolean;
}

/**
 * Pairs the variants that share an ID, best score first. Ties are paired in order, and only if both
 * sides have equally many.
 */
function pairUp(candidates: Match[]): Match[] {
  const pairs: Match[] = [];
  let open = candidates.toSorted((a, b) => b.score - a.score || a.column - b.column);
  while (open.length > 0) {
    const [best] = open;
    const level = open.filter(({ score }) => score === best.score);
    const variants = level
      .filter(({ column }) => column === best.column)
      .map(({ variant }) => variant);
    const ties = level.filter(({ variant }) => variants.includes(variant));
    const columns = [...new Set(ties.map(({ column }) => column))];
    if (columns.length === variants.length) {
      const inOrder = ties.filter(
        (tie) => columns.indexOf(tie.column) === variants.indexOf(tie.variant),
      );
      pairs.push(...inOrder.map((match) => ({ ...match, isByOrder: columns.length > 1 })));
    }
    open = open.filter(
      ({ column, variant }) => !columns.includes(column) && !variants.includes(variant),
    );
  }
  return pairs;
}

/** A match for each wanted variant that has one, at its index. */
function matchVariants(wanted: Wanted[], variants: Variant[]): (Match | undefined)[] {
  const candidate = (column: number, variant: number): Match[] => {
    const fit = compare(wanted[column], variants[variant]);
    return fit ? [{ ...fit, column, variant }] : [];
  };
  const search = (columns: number[], offered: number[] = []): Match[] =>
    pairUp(columns.flatMap((column) => offered.flatMap((variant) => candidate(column, variant))));

  const matchId = (columns: number[], offered: number[] = []): Match[] => {
    const isCrowded = columns.length > MOST_SEARCHED;
    if (wanted[columns[0]].chromosome === undefined) {
      // A model that lacks the other alleles may leave only the variants' order to match by.
      const found = isCrowded ? [] : search(columns, offered);
      if (found.length === columns.length || offered.length !== columns.length) return found;
      return columns
        .flatMap((column, at) => candidate(column, offered[at]))
        .map((match) => ({ ...match, isByOrder: true }));
    }
    if (!isCrowded) return search(columns, offered);
    const atPlace = groupBy(offered, (at) => placeOf(variants[at]));
    return [...groupBy(columns, (at) => placeOf(wanted[at]))].flatMap(([place, some]) =>
      search(some, atPlace.get(place)),
    );
  };

  const byId = (list: Wanted[]): Map<string, number[]> =>
    groupBy(list.keys(), (at) => plainPlace(nameOf(list[at])));
  const withId = byId(variants);
  const matches = new Array<Match | undefined>(wanted.length).fill(undefined);
  for (const [id, columns] of byId(wanted)) {
    for (const match of matchId(columns, withId.get(id))) matches[match.column] = match;
  }
  return matches;
}

/**
 * The counts of the named alleles. PLINK counts the rarer one, which may differ between studies.
 * `fitted` are the variants that the names were made from, if they were saved.
 */
export function countAlleles(
  path: string,
  { genotypes, variants }: PlinkData,
  names: readonly string[],
  fitted: readonly string[] = [],
): PlinkData['genotypes'] {
  const saved = fitted.map(parseVariant);
  const known = new Map(alleleNames(saved).map((name, at) => [name, saved[at]]));
  const wanted = names.map((name): Wanted => known.get(name) ?? parseName(name));
  const matches = matchVariants(wanted, variants);
  const found = matches.filter((match) => match !== undefined);
  if (found.length < names.length) {
    const absent = names.flatMap((name, column) => {
      const { allele, otherAllele } = wanted[column];
      return matches[column] ? [] : otherAllele ? `${name} (${allele}/${otherAllele})` : name;
    });
    throw invalidFile(
      path,
      `lacks ${absent.length} of the ${names.length} alleles, or has several that fit: ${listNames(absent)}. Give it the same variants, on the same strand, and any covariates with --covar.`,
    );
  }
  const warnOf = (test: (match: Match) => unknown, what: string): void => {
    const some = found.filter(test).map(({ column }) => names[column]);
    if (some.length > 0)
      warn([`${path}: ${what}, for ${formatCount(some.length, 'variant')}: ${listNames(some)}.`]);
  };
  warnOf(
    ({ isByOrder }) => isByOrder,
    'the model cannot tell those with one ID apart, so their order was taken to be the same as in training',
  );
  warnOf(
    ({ column, variant }) =>
      wanted[column].chromosome && placeOf(wanted[column]) !== placeOf(variants[variant]),
    "the position is not the model's, so ID and alleles alone were matched",
  );

  const { rows } = genotypes;
  const data = new Int8Array(rows * names.length);
  for (let row = 0; row < rows; row++) {
    found.forEach(({ variant, isSwapped }, column) => {
      const copies = genotypes.data[row * genotypes.columns + variant];
      data[row * names.length + column] = isSwapped ? 2 - copies : copies;
    });
  }
  return { data, rows, columns: names.length };
}
