// Estimates the probability (the belief) that a picture's grain is noise rather than texture. No
// one statistic (a sign) tells the two apart, so a logistic model weighs several.

/** Each is a ratio of energies in the flattest cells, unless it says otherwise. */
export interface Signs {
  /** The weaker chroma over luma, at half size. Noise is colourful, and texture seldom is. */
  colourfulness: number;
  /** Chroma over luma at middle frequencies, which cameras smooth and white noise does not. */
  fineColour: number;
  /**
   * Half size over full size, at low frequencies. The spectrum of noise levels out there, and that
   * of texture keeps growing.
   */
  growth: number;
  /** Low frequencies over white noise. */
  steepness: number;
  /**
   * The 15th percentile of the cells' roughness over the 2nd. Noise gives many cells the same least
   * roughness, so it is then near 1.
   */
  floorSlope: number;
  /** Low frequencies over the variance of the whole picture. */
  prominence: number;
  unevenness: number;
}

export interface Evidence {
  signs: Signs;
  isColour: boolean;
  /** 0 for a grating or dense edges, rising to 1 where there is no pattern. */
  unpatterned: number;
  cells: number;
}

/** The odds of noise are `odds` times the product of each sign to its power. */
interface Weighing {
  odds: number;
  powers: Partial<Signs>;
  /**
   * The factor on grain that is surely noise. It corrects for measuring in the flattest cells,
   * which are the least noisy.
   */
  gain: number;
}

/**
 * bench/grain-weights.js fits the weights for colour. Its weights for grey are not used: they are
 * 0.06 dB better on held-out pictures, but worse on real cameras' pictures in grey and on
 * correlated radar speckle.
 */
export const WEIGHTS: Record<'colour' | 'grey', Weighing> = {
  colour: {
    odds: 0.174,
    powers: {
      colourfulness: 2.02,
      fineColour: -0.475,
      steepness: 0.52,
      floorSlope: -0.794,
      prominence: -2.04,
      unevenness: -2.93,
    },
    gain: 1.56,
  },
  grey: {
    odds: 0.7,
    powers: { growth: -2.7, steepness: 0.76, floorSlope: -3.8, prominence: -1.7, unevenness: -1.9 },
    gain: 1.06,
  },
};
/**
 * The constants of `likeTexture`. Sampling error alone gives noise this `floorSlope`, with which
 * pure noise scores about 1. Brain scans and grass that resemble noise score 1.7 to 2.6, and
 * `limit` lies between.
 */
const TEXTURE = { floorSlope: 1.2, limit: 1.25, power: 12 };
/**
 * Strong JPEG compression leaves a colour picture with grey noise, so the grey model's odds are
 * added with this weight.
 */
const COLOURLESS_NOISE = 0.03;
/**
 * With fewer cells than this, the least that the weights were fitted on, the odds are reduced in
 * proportion.
 */
const AMPLE_CELLS = 250;
/** The `growth` of a camera's noise. A smaller one is no stronger evidence of noise. */
export const LEVEL_GROWTH = 1.3;

function oddsOf(signs: Signs, { odds, powers }: Weighing): number {
  for (const [name, power] of Object.entries(powers)) odds *= signs[name as keyof Signs] ** power;
  return odds || 0;
}

/**
 * The odds that the grain is texture. The larger the grain's share of the picture, the more it must
 * look like noise: level at low frequencies, and of equal roughness in all cells.
 */
function likeTexture({ growth, floorSlope, prominence }: Signs): number {
  const unlikeNoise = (growth / LEVEL_GROWTH) * (floorSlope / TEXTURE.floorSlope);
  return ((unlikeNoise * Math.sqrt(prominence)) / TEXTURE.limit) ** TEXTURE.power;
}

/** An object, so that bench/grain-weights.js can replace `weigh` while it fits the weights. */
export const grainModel = {
  weigh(
    { signs, isColour, unpatterned, cells }: Evidence,
    { colour, grey } = WEIGHTS,
  ): { belief: number; gain: number } {
    const greyOdds = oddsOf(signs, grey) / (1 + likeTexture(signs));
    const odds = isColour ? oddsOf(signs, colour) + COLOURLESS_NOISE * greyOdds : greyOdds;
    return {
      belief: unpatterned / (1 + 1 / (odds * Math.min(cells / AMPLE_CELLS, 1))),
      gain: (isColour ? colour : grey).gain,
    };
  },
};
