import { type Command, Option } from 'commander';
import {
  addMatrixOptions,
  addQueueOptions,
  addSampleOptions,
  addSolverOptions,
  addTableOptions,
  collect,
  parseNumber,
  parseNumbers,
} from '../options.js';
import { parseBounds } from './bounds.js';
import type { FitFlags } from './flags.js';

const HELP = `
Losses:
  squared, huber (outliers), logistic (two labels, or shares with --weights),
  multinomial (more labels), poisson (counts), gamma (amounts above 0),
  tweedie (amounts with zeros), cox (--time and --event)

Ways to --fuse a column:
  region (any two levels), grade:ordered, size:order=S,M,L, age:bins=20,
  age:cuts=18,25,65, district:edges=neighbours.csv

Penalties:
  lasso, ridge, elastic-net, group-lasso, fused-lasso, generalized-lasso,
  clustered-lasso, horses, oscar, smooth-lasso, sparse-ridge-fusion, local-constancy,
  local-linearity, absolute-fused-lasso, bar, fused-bar, daw-clustered-lasso

Examples:
  fusefit fit customers.csv -r churned --drop-missing --report churn.html
  fusefit fit spectra.csv -r fat -x 'nm*' --penalty fused-lasso --model fat.json
  fusefit fit soil.csv -r Diversity --penalty oscar --standardize --report soil.html
  fusefit fit genes.csv -r ill --loss logistic --penalty fused-lasso --edges pathway.csv
  fusefit fit claims.csv -r claims --loss poisson --offset logYears
  fusefit fit claims.csv -r claims --loss poisson --fuse region --fuse age:bins=20
  fusefit fit claims.csv -r cost --loss tweedie --power 1.5 --penalty group-lasso
  fusefit fit patients.csv --time days --event died --strata hospital
  fusefit fit digits.csv -r digit --categorical digit --penalty fused-lasso --shape 16x16
  fusefit fit words.mtx --rows mails.csv -r spam --column-names words.txt
  fusefit fit study.bed --loss logistic --penalty absolute-fused-lasso
  fusefit fit study.bed --loss logistic --stability --report snps.html
  fusefit fit study.bed --pheno traits.txt -r height --covar ancestry.txt`;

const parseShape = (text: string): number[] => parseNumbers(text.replace(/[x×]/gi, ','));

function addStructureOptions(command: Command): void {
  const chain = ['order', 'positions', 'groups'];
  const kind = (flags: string, description: string, ...others: string[]): Option =>
    new Option(flags, description).conflicts([...chain, ...others]);
  command
    .optionsGroup('Which coefficients should agree (default: neighbouring columns):')
    .option('--order <k>', 'of the differences between neighbours', parseNumber)
    .option('--positions <file>', 'where each predictor lies')
    .option('--groups <file>', 'a label for each predictor: its group, or a run that fuses')
    .addOption(
      kind(
        '--shape <rows>x<columns>',
        'neighbours in a grid',
        'edges',
        'pairs',
        'matrix',
      ).argParser(parseShape),
    )
    .addOption(
      kind('--edges <file>', 'two predictors a row, and optionally a weight', 'pairs', 'matrix'),
    )
    .addOption(kind('--pairs', 'all pairs', 'matrix'))
    .addOption(kind('--matrix <file>', 'any matrix D, with a column for each predictor'))
    .option('--coefficient-weights <file>', 'a factor on each lambda1 term')
    .option('--fusion-weights <file>', 'a factor on each lambda2 term');
}

function addStabilityOptions(command: Command): void {
  const setting = (flags: string, description: string): Option =>
    new Option(flags, description).argParser(parseNumber).implies({ stability: true });
  command
    .optionsGroup('Which selections to trust:')
    .option('--stability', 'also fit half-samples, and list what most of them select')
    .addOption(setting('--expected-false <count>', 'the most false selections to expect'))
    .addOption(setting('--cutoff <share>', 'the least share of half-samples, above 0.5'))
    .addOption(setting('--half-samples <count>', 'an even number (default: 100)'));
}

export function addFitCommand(program: Command): void {
  const command = program
    .command('fit')
    .description('fit a penalised regression, tuned by cross-validation')
    .argument(
      '[table]',
      'a CSV, TSV, .xlsx, .npy, .mtx or PLINK .bed file, or - for standard input',
      '-',
    )
    .option('-r, --response <names>', 'what to predict: numbers, labels, or a,b for several')
    .option('--positive <label>', 'the label that is 1 (default: the later of two), or an event')
    .option('-x, --predictors <names>', 'a,b or a:z or nm* (default: all other columns)', collect)
    .option('--exclude <names>', 'columns that are no predictors', collect)
    .option('--categorical <names>', 'columns that are categories, even if numbers', collect)
    .option('--covariates <names>', 'predictors that are neither penalised nor fused', collect)
    .option('--weights <column>', 'how much each row counts')
    .option('--offset <column>', 'added to the linear predictor, such as a log exposure')
    .option('--drop-missing', 'leave out rows with a missing value')
    .option('--model <file>', 'save the model as JSON, for predict')
    .optionsGroup('Merging levels, with one --lambda:')
    .addOption(
      new Option('--fuse <column[:how]>', 'merge its levels: any two, or as listed below')
        .argParser(collect)
        .implies({ penalty: 'fused-lasso' })
        .conflicts([
          'order',
          'positions',
          'groups',
          'shape',
          'edges',
          'pairs',
          'matrix',
          'fusionWeights',
        ]),
    )
    .option('--tariff <file>', 'save the effect of each level as CSV')
    .optionsGroup('Survival, in place of --response:')
    .addOption(
      new Option('--time <column>', 'when each row had its event, or was censored').conflicts(
        'response',
      ),
    )
    .option('--event <column>', 'which of the two: 1 and 0, dead and alive, or see --positive')
    .option('--start <column>', 'when each row came to be at risk')
    .option('--strata <column>', 'each label has a baseline hazard of its own')
    .option('--ties <method>', 'efron (default) or breslow')
    .optionsGroup('The model:')
    .option('-p, --penalty <name>', 'one of those below', 'lasso')
    .option('--loss <name>', 'one of those below (default: by the response)')
    .option('--power <number>', 'of the tweedie loss, between 1 and 2 (default: 1.5)', parseNumber)
    .option('--threshold <residual>', 'of the huber loss (default: by a robust scale)', parseNumber)
    .option('--grouped', 'keep or drop a predictor for all classes or responses at once')
    .option('--lambda1 <values>', 'one, or a list to choose from (default: a grid)', parseNumbers)
    .option('--lambda2 <values>', 'likewise', parseNumbers)
    .option(
      '--lambda <values>',
      'likewise, for --fuse, horses, elastic-net and group-lasso',
      parseNumbers,
    )
    .option('--alpha <values>', 'likewise, for the last three', parseNumbers)
    .option('--rounds <count>', 'of daw-clustered-lasso (default: 2)', parseNumber)
    .option('--adaptive', 'weight each term by a pilot fit, to shrink large effects less')
    .option('--relax', 'refit the zeros and ties with no penalty, and give standard errors')
    .option('--lower <bounds>', 'on the coefficients: 0, or 0,-inf,0, or age=0,dose=0', parseBounds)
    .option('--upper <bounds>', 'likewise', parseBounds)
    .option('--standardize', 'penalise predictors scaled to variance 1')
    .option('--no-standardize', 'do not, even where their scales differ widely')
    .option('--no-intercept', 'fit no intercept')
    .option('--solver <name>', 'auto (default), ista, fista or annealing');
  addStructureOptions(command);
  command
    .optionsGroup('Cross-validation:')
    .option('--folds <count|column>', 'default: 5')
    .option('--fold-groups <column>', 'rows with the same label stay in one fold')
    .option('--ordered-folds', 'train each fold on earlier rows only')
    .addOption(
      new Option('--validation <table>', 'score on these rows instead').conflicts([
        'folds',
        'foldGroups',
        'orderedFolds',
      ]),
    )
    .option(
      '--measure <name>',
      'deviance (default), mse, mae, auc, misclassification or concordance',
    )
    .option('--rule <name>', 'min (default), or 1se for a simpler model')
    .option(
      '--grid-size <count>',
      'lambdas to try, such as 50 or 20x5 (default: a search)',
      parseShape,
    )
    .option('--grid-ratio <fraction>', 'the smallest lambda over the largest', parseNumber)
    .option('--seed <integer>', 'draws other folds', parseNumber);
  addStabilityOptions(command);
  addMatrixOptions(command).option('--validation-rows <table>', 'as --rows, for --validation');
  addTableOptions(addQueueOptions(addSolverOptions(addSampleOptions(command))))
    .addHelpText('after', HELP)
    .action(async (path: string, flags: FitFlags) => {
      const { runFit } = await import('./run.js');
      await runFit(path, flags);
    });
}
