// The output of `fusefit predict`: CSV columns, JSON and notes.
import { formatCount, formatNumber, plainText } from '../../core/display.js';
import { describeValue } from '../../core/errors.js';
import type { CsvCells } from '../../io/csv.js';
import { LOSSES } from '../../losses/index.js';
import type { Evaluation, Model } from '../../regression/index.js';
import { formatConfusion, listMeasures } from '../../regression/model/accuracy.js';
import { countOutputs, outputNames, takeOutput } from '../../regression/model/outputs.js';
import { likeliestLabels } from '../../regression/model/predict.js';
import { evaluateRows, holdsResponse } from '../../regression/tables/evaluate.js';
import { predictRows, survivalOfRows } from '../../regression/tables/predict.js';
import type { Source } from '../../regression/tables/source.js';
import { usageError } from '../output.js';
import type { PredictFlags } from './flags.js';

type Column = [name: string, cells: CsvCells];

interface Applied {
  columns: Column[];
  json: object;
  notes: string[];
  warnings: string[];
}

const split = (values: Float64Array, names: string[]): Column[] =>
  names.map((name, at) => [name, takeOutput(values, at, names.length)]);

/** JSON has a list for each row, where a row has several values. */
const byRow = (values: Float64Array, width: number): Float64Array[] =>
  Array.from({ length: values.length / width }, (_, row) =>
    values.subarray(row * width, (row + 1) * width),
  );

function checkFlags(
  { options: { loss }, baseline }: Model,
  { classify, times }: PredictFlags,
): void {
  const refuse = (flag: string, need: string): never => {
    throw usageError(
      `${flag} needs a model of ${need}, but this has the ${loss} loss. Leave it out.`,
    );
  };
  if (classify && !LOSSES[loss].hasClasses) refuse('--classify', 'classes');
  if (times && !baseline) refuse('--times', 'survival');
}

function describeScores({ response, responses }: Model, evaluation: Evaluation): string[] {
  const rows = `on ${formatCount(evaluation.scored, 'row')} with ${responses ? 'known responses' : `a known ${response}`}`;
  const lines = Object.entries(listMeasures(evaluation)).map(([name, value]) =>
    plainText(`${name[0].toUpperCase()}${name.slice(1)} ${formatNumber(value)} ${rows}.`),
  );
  return [...lines, ...formatConfusion(evaluation)];
}

function scoresOf(evaluation: Evaluation): object {
  const {
    scored,
    deviance,
    rmse,
    rmseByResponse,
    mae,
    auc,
    misclassification,
    confusion,
    concordance,
  } = evaluation;
  return {
    scored,
    deviance,
    rmse,
    rmseByResponse,
    mae,
    auc,
    misclassification,
    confusion,
    concordance,
  };
}

export function applyModel(model: Model, source: Source, flags: PredictFlags): Applied {
  checkFlags(model, flags);
  const { offset, weights, times } = flags;
  const { classes, responses, intercepts } = model;
  const evaluation = holdsResponse(model, source)
    ? evaluateRows(model, source, { offset, weights })
    : undefined;
  const plain = evaluation ? undefined : predictRows(model, source, offset);
  const { predictions, warnings } = evaluation ?? {
    predictions: plain!,
    warnings: plain!.warnings,
  };
  const labels =
    flags.classify || (intercepts && classes) ? likeliestLabels(model, predictions) : undefined;
  const survival = times && survivalOfRows(model, source, Float64Array.from(times), { offset });
  const { predictionName } = LOSSES[model.options.loss];
  const names = outputNames(model)?.map((name) => `${predictionName}_${name}`) ?? [predictionName];
  const positive = intercepts ? undefined : classes?.[1];
  return {
    columns: [
      ...(labels ? [['class', labels.map((label) => label ?? NaN)] as Column] : []),
      ...split(predictions, names),
      ...(survival
        ? split(
            survival,
            times.map((time) => `survival_${time}`),
          )
        : []),
    ],
    json: {
      predictions: intercepts ? byRow(predictions, countOutputs(model)) : predictions,
      ...{ positive, classes: intercepts && classes, labels, responses },
      ...(survival && { times, survival: byRow(survival, times.length) }),
      ...(evaluation && scoresOf(evaluation)),
    },
    notes: [
      ...(positive === undefined
        ? []
        : [plainText(`Predictions are of ${model.response} = ${describeValue(positive)}.`)]),
      ...(evaluation ? describeScores(model, evaluation) : []),
    ],
    warnings: [...new Set([...warnings, ...(survival?.warnings ?? [])])],
  };
}
