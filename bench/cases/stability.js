// Stability selection: its time beside the default cross-validation's, and what it finds of planted effects.
import { crossValidate, stabilitySelection } from 'fusefit';
import { measure } from '../measure.js';
import { scattered, shape, threeBlocks } from '../regression/shapes.js';

const [ROWS, COLUMNS] = [500, 1000];

async function besideCrossValidation(penalty, loss = 'squared') {
  const blocks = penalty === 'fused-lasso';
  const { X, y } = shape(ROWS, COLUMNS, { loss, blocks });
  const timed = (call) => measure(() => call(X, y, { penalty, loss }), { repeats: 3 });
  const [stable, tuned] = [await timed(stabilitySelection), await timed(crossValidate)];
  if (!stable.result.converged) throw new Error(stable.result.warnings.join(' '));
  const truth = (blocks ? threeBlocks : scattered)(COLUMNS);
  const describe = (selected) => {
    const found = selected.filter((at) => truth[at] !== 0).length;
    return `${found} of ${truth.filter(Boolean).length} effects, and ${selected.length - found} other columns`;
  };
  const { coefficients } = tuned.result.model;
  return {
    ...stable.timing,
    accuracy: describe(stable.result.selected),
    peer: {
      name: 'crossValidate',
      seconds: tuned.timing.seconds,
      accuracy: describe([...coefficients.keys()].filter((at) => coefficients[at] !== 0)),
    },
    reach: 0.34,
  };
}

export default {
  'stability selection: lasso at 500 × 1,000': () => besideCrossValidation('lasso'),
  'stability selection: logistic lasso at 500 × 1,000': () =>
    besideCrossValidation('lasso', 'logistic'),
  'stability selection: fused lasso at 500 × 1,000': () => besideCrossValidation('fused-lasso'),
};
