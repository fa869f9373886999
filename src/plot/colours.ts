/** Okabe and Ito's palette, which stays distinct in each kind of colour blindness; faintest last. */
export const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];

export const [BLUE, VERMILION] = PALETTE;
export const INK = '#222222';
export const GREY = '#8c8c8c';
export const LIGHT_GREY = '#c8c8c8';
export const PAPER = '#ffffff';

/** Eight steps of viridis, from light to dark: ordered by lightness, so any viewer can rank them. */
export const HEAT = [
  '#fde725',
  '#a0da39',
  '#4ac16d',
  '#1fa187',
  '#277f8e',
  '#365c8d',
  '#46327e',
  '#440154',
];
