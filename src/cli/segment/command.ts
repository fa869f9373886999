import { type Command, Option } from 'commander';
import { addSolverOptions, addTableOptions, collect, parseNumber } from '../options.js';
import type { SegmentFlags } from './flags.js';

const EXAMPLES = `
Examples:
  fusefit segment cgh.csv --column array1 --group chromosome --position position
  fusefit segment cgh.csv --column 'array*' --group chromosome --min-length 5 -o segments.csv
  fusefit segment tumour.cnr -o tumour.seg
  fusefit segment cgh.csv --column 'array*' --group chromosome --position position --shared -o all.seg
  fusefit segment weekly.csv --column cases --exposure tests --loss logistic
  fusefit segment counties.csv --column deaths --exposure births --edges neighbours.csv
  cat prices.csv | fusefit segment --column close --position date --order 2 --values trend.csv`;

export function addSegmentCommand(program: Command): void {
  const command = program
    .command('segment')
    .description('cut a noisy signal into flat or smooth pieces')
    .argument('[table]', 'a CSV, TSV, .cnr, .xlsx or .npy file, or - for standard input', '-')
    .option('-c, --column <names>', 'the signal, or several: a,b or a:z or nm*', collect)
    .option('--group <column>', 'such as the chromosome: no segment spans two groups')
    .option('--position <column>', 'where each point lies: numbers, dates or times')
    .option('--end <column>', 'where each point ends, if it is an interval')
    .option('--weights <column>', 'how much each point counts')
    .option(
      '--loss <name>',
      'squared, poisson for counts, or logistic for 0/1 and shares (default: chosen)',
    )
    .option(
      '--exposure <columns>',
      'such as the population or the trials: the fit is a rate',
      collect,
    )
    .addOption(
      new Option('--shared', 'give all signals the same breaks').conflicts([
        'order',
        'sparsity',
        'edges',
      ]),
    )
    .addOption(
      new Option(
        '--edges <file>',
        'the rows lie on a map or network: two neighbours a line, and optionally a weight',
      ).conflicts(['group', 'position', 'end', 'minLength', 'breaks']),
    )
    .option(
      '--id <column>',
      'what the edges call each row (default: the column that fits, or its number from 0)',
    )
    .option('--coordinates <x,y>', 'two columns that place each node in the report', collect)
    .option(
      '--method <name>',
      'steps, tv, bar, absolute or smooth (default: steps, or tv with --edges or any of the next four)',
    )
    .option('--lambda <strength>', 'larger gives fewer segments (default: chosen)', parseNumber)
    .option('--criterion <name>', 'bic (default) for few segments; sure or cv for the least error')
    .option('--sparsity <strength>', 'also pull segments towards zero', parseNumber)
    .option('--order <1-3>', 'flat (default), straight or parabolic pieces', parseNumber)
    .option('--min-length <points>', 'for steps, the shortest segment (default: 2)', parseNumber)
    .option('--breaks <count>', 'for steps, exactly this many breaks', parseNumber)
    .option('-o, --output <file>', 'write the segments as CSV, or for IGV if it ends in .seg')
    .option('--values <file>', 'write the fit at every point as CSV');
  addTableOptions(addSolverOptions(command))
    .addHelpText('after', EXAMPLES)
    .action(async (path: string, flags: SegmentFlags) => {
      const { runSegment } = await import('./run.js');
      await runSegment(path, flags);
    });
}
