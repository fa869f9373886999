import type { Command } from 'commander';
import {
  addMatrixOptions,
  addSampleOptions,
  addSharedOptions,
  addTableOptions,
  parseNumbers,
} from '../options.js';
import type { PredictFlags } from './flags.js';

const EXAMPLES = `
Examples:
  fusefit predict model.json new.csv
  fusefit predict model.json new.xlsx --id sample -o predictions.csv
  fusefit predict survival.json patients.csv --times 365,1825`;

export function addPredictCommand(program: Command): void {
  const command = program
    .command('predict')
    .description('apply a saved model to new rows, matching columns by name')
    .argument('<model>', 'a file from fit --model')
    .argument(
      '[table]',
      'a CSV, TSV, .xlsx, .npy, .mtx or PLINK .bed file, or - for standard input',
      '-',
    )
    .option('--id <column>', 'copy this column to the output (default: any names of rows)')
    .option('--offset <column>', 'default: the column that the model was fitted with')
    .option('--weights <column>', 'how much each row counts in the scores')
    .option('--classify', 'add the likelier label to the probability of a logistic model')
    .option(
      '--times <list>',
      "add a Cox model's survival at these times, such as 365,730",
      parseNumbers,
    )
    .option('-o, --output <file>', 'write the CSV here, not to standard output');
  addTableOptions(addSampleOptions(addMatrixOptions(addSharedOptions(command))))
    .addHelpText('after', EXAMPLES)
    .action(async (model: string, path: string, flags: PredictFlags) => {
      const { runPredict } = await import('./run.js');
      await runPredict(model, path, flags);
    });
}
