// The classes or responses of a model, in a chart.
import { checkChoice, invalidOption } from '../core/options.js';
import type { Label, ModelFields } from '../regression/model/fields.js';
import { countColumns, outputNames } from '../regression/model/outputs.js';
import { shortLabel } from './chart.js';
import { PALETTE } from './colours.js';

/** The option of charts that can show several classes or responses. */
export interface OutputOption {
  /** With classes or several responses: the one to draw, by name. By default all are drawn. */
  only?: Label;
}

/** Once the colours run out, they return in another shape. */
const SHAPES = ['circle', 'square', 'triangle', 'diamond'] as const;

export interface Style {
  colour: string;
  symbol: (typeof SHAPES)[number];
}

export const styleAt = (rank: number): Style => ({
  colour: PALETTE[rank % PALETTE.length],
  symbol: SHAPES[Math.floor(rank / PALETTE.length) % SHAPES.length],
});

/** The place of the output that `only` names. */
export function findOutput(names: readonly string[] | undefined, only: Label): number {
  if (!names) throw invalidOption('only', 'left out, since there is one response', only);
  // The responses of a matrix have no names but their places.
  const unnamed = names.indexOf(`response ${only}`);
  return unnamed >= 0 ? unnamed : names.indexOf(checkChoice('only', String(only), names));
}

/** The name of a coefficient's column. */
export function columnName(model: ModelFields, coefficient: number): string {
  const column = coefficient % countColumns(model);
  return shortLabel(model.featureNames?.[column] ?? `column ${column}`);
}

/** The name of a coefficient's column, preceded by its class or response if there are several. */
export function coefficientName(model: ModelFields, coefficient: number): string {
  const output = outputNames(model)?.[Math.floor(coefficient / countColumns(model))];
  const column = columnName(model, coefficient);
  return output === undefined ? column : `${shortLabel(output, 14)}: ${column}`;
}
