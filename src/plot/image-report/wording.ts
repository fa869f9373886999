// What the report says of each treatment.

export interface Wording {
  title: string;
  /** How to read the pictures. */
  guide: string;
  /** What each method's `gap` is. One that does not iterate to a tolerance has none. */
  gaps: Record<string, string | undefined>;
}

const REMOVED = '“Removed” is before minus after, amplified, with grey for no change.';

export const WORDINGS: Record<string, Wording> = {
  denoise: {
    title: 'Denoised image',
    guide:
      `${REMOVED} It should look like noise: ` +
      'any edge or object that shows in it was weakened. “Change” is its root mean square. ' +
      'If that is well above the noise, detail went too, and a lower --strength keeps more.',
    gaps: { tv: 'duality gap', 'tv-isotropic': 'duality gap', bar: 'last reweighting step' },
  },
  deblur: {
    title: 'Deblurred image',
    guide:
      `${REMOVED} It should outline the edges that were sharpened. “Change” is its root mean square. ` +
      'Echoes beside an edge mean that the PSF is too large or of the wrong shape. A higher --strength reduces them, and grain too.',
    gaps: { tv: 'residual', 'tv-isotropic': 'residual', 'tv-ridge': 'residual' },
  },
};
