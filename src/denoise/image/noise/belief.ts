// Whether a picture's grain is noise or texture. No one sign tells the two apart, so several are weighed.

/** Each is a ratio of energies in the flattest cells, unless it says otherwise. */
export interface Signs {
  /** The weaker chroma over luma, at half size. Noise is colourful, and texture seldom is. */
  colourfulness: number;
  /** Chroma over luma at middle frequencies, which cameras smooth and white noise does not. */
  fineColour: number;
  /** Half size over full size, at low frequencies. Noise levels out there, and texture keeps growing. */
  growth: number;
  /** Low frequencies over white noise. */
  steepness: number;
  /** The cell 15% of the way up in roughness over the one at 2%. Noise is a floor that many rest on. */
  floorSlope: number;
  /** Low frequencies over the variance of the whole picture. */
  prominence: number;
  unevenness: number;
}

export interface Evidence {
  signs: Signs;
  isColour: boolean;
  /** From 0 for a grating or dense edges, to 1. */
  unpatterned: number;
  cells: number;
}

/** The odds of noise are `odds` times the product of each sign to its power. */
interface Weighing {
  odds: number;
  powers: Partial<Signs>;
  /** The factor on grain that is surely noise. The flattest cells are the least noisy. */
  gain: number;
}

/**
 * bench/grain-weights.js gives those for colour. For grey it finds others, which are 0.06 dB better on the pictures
 * kept aside, but worse on real cameras turned grey and on a radar's correlated speckle.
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
 * Sampling alone gives noise this `floorSlope`. Pure noise then scores about 1, and the slices of a brain scan and the
 * grass that were taken for noise scored 1.7 to 2.6. The `limit` lies between.
 */
const TEXTURE = { floorSlope: 1.2, limit: 1.25, power: 12 };
/** Strong JPEG leaves a colour picture with grey noise, whose odds count this much. */
const COLOURLESS_NOISE = 0.03;
/** The signs mean less with fewer cells than the smallest pictures had that they were weighed on. */
const AMPLE_CELLS = 250;
/** A camera's noise grows this much, and less growth is no surer a sign of noise. */
export const LEVEL_GROWTH = 1.3;

function oddsOf(signs: Signs, { odds, powers }: Weighing): number {
  for (const [name, power] of Object.entries(powers)) odds *= signs[name as keyof Signs] ** power;
  return odds || 0;
}

/**
 * The more of a picture its noise makes up, the more the picture must look like noise: level at low
 * frequencies, and as rough in one cell as in the next. Gives the odds against that.
 */
function likeTexture({ growth, floorSlope, prominence }: Signs): number {
  const unlikeNoise = (growth / LEVEL_GROWTH) * (floorSlope / TEXTURE.floorSlope);
  return ((unlikeNoise * Math.sqrt(prominence)) / TEXTURE.limit) ** TEXTURE.power;
}

/** An object, so that the program that fits the weights can put trial beliefs in its place. */
export const grainJudge = {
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
