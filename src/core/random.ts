import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

export interface Random {
  /** In [0, 1). */
  uniform(): number;
  normal(): number;
  /** Reorders the items in place, and returns them. */
  shuffle<Items extends { length: number; [index: number]: unknown }>(items: Items): Items;
}

export function seededRandom(seed = 0): Random {
  const generator = xoroshiro128plus(seed);
  // The first draws from neighbouring seeds are alike.
  generator.jump();
  const uniform = (): number => uniformFloat64(generator);
  return {
    uniform,
    normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()),
    shuffle(items) {
      for (let last = items.length - 1; last > 0; last--) {
        const pick = Math.floor(uniform() * (last + 1));
        [items[last], items[pick]] = [items[pick], items[last]];
      }
      return items;
    },
  };
}
