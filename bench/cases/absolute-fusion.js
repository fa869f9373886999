import { fit } from 'fusefit';
import { seededRandom } from '../../dist/src/core/random.js';
import { measure } from '../measure.js';

const ROWS = 717;
const COLUMNS = 131_670;
/** The chance that a haplotype keeps its last draw at the next SNP, which links neighbours. */
const LINKAGE = 0.9;
const CAUSAL_BLOCKS = 10;
const BLOCK_WIDTH = 10;

/** Allele counts, each SNP coded by either allele at random, and a trait that half depends on a few blocks. */
function simulateGenotypes() {
  const { uniform, normal } = seededRandom(1);
  const frequencies = Float64Array.from({ length: COLUMNS }, () => 0.1 + 0.4 * uniform());
  const signs = frequencies.map(() => (uniform() < 0.5 ? -1 : 1));
  const period = Math.floor(COLUMNS / CAUSAL_BLOCKS);
  const data = new Int8Array(ROWS * COLUMNS);
  const genetic = new Float64Array(ROWS);
  for (let row = 0; row < ROWS; row++) {
    let [first, second] = [uniform(), uniform()];
    for (let column = 0; column < COLUMNS; column++) {
      const recombination = uniform();
      if (recombination > LINKAGE) first = uniform();
      else if (recombination < 1 - LINKAGE) second = uniform();
      const count = (first < frequencies[column]) + (second < frequencies[column]);
      data[row * COLUMNS + column] = signs[column] > 0 ? count : 2 - count;
      if (column % period < BLOCK_WIDTH) genetic[row] += count - 2 * frequencies[column];
    }
  }
  const spread = Math.sqrt(genetic.reduce((sum, value) => sum + value * value, 0) / ROWS);
  return {
    X: { data, rows: ROWS, columns: COLUMNS },
    y: genetic.map((value) => value / spread + normal()),
  };
}

/** Xᵀv */
function correlate({ data }, vector) {
  const products = new Float64Array(COLUMNS);
  vector.forEach((value, row) => {
    for (let column = 0; column < COLUMNS; column++)
      products[column] += value * data[row * COLUMNS + column];
  });
  return products;
}

/** At a local minimum, the loss's gradient summed over each cluster balances the penalty's. */
function worstImbalance({ X, y }, model, lambda) {
  const pulls = correlate(
    X,
    model.predict(X).map((value, row) => y[row] - value),
  );
  const sizeAt = (column) => Math.abs(model.coefficients[column]);
  const imbalances = model.clusters.map(({ value, members }) => {
    const pull = members.reduce((sum, j) => sum + Math.sign(model.coefficients[j]) * pulls[j], 0);
    const steps = [members[0] - 1, members.at(-1) + 1].map(
      (j) => Math.sign(value - sizeAt(j)) || 0,
    );
    return Math.abs(pull / lambda - members.length - steps[0] - steps[1]);
  });
  return Math.max(...imbalances);
}

/** Both lambdas are `share` of ‖Xᵀy‖∞, as in the paper's timings. */
const genomeWide = (share) => async () => {
  const data = simulateGenotypes();
  const mean = data.y.reduce((sum, value) => sum + value) / ROWS;
  const products = correlate(
    data.X,
    data.y.map((value) => value - mean),
  );
  const lambda = share * products.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const options = { penalty: 'absolute-fused-lasso', lambda1: lambda, lambda2: lambda };
  const { result, timing } = await measure(() => fit(data.X, data.y, options), { repeats: 1 });
  const imbalance = worstImbalance(data, result, lambda);
  if (!result.converged || !(imbalance < 1e-6)) throw new Error(`Not stationary: ${imbalance}`);
  const accuracy = `${result.clusters.length} clusters, stationary to ${imbalance.toExponential(0)}`;
  return { ...timing, accuracy };
};

export default {
  'absolute fused lasso, 717 × 131,670, lambdas at 0.1 of maximum': genomeWide(0.1),
  'absolute fused lasso, 717 × 131,670, lambdas at 0.01 of maximum': genomeWide(0.01),
};
