// Compiled against the installed types, then run. It must print nothing.
import assert from 'node:assert/strict';
import {
  crossValidate,
  denoiseImage,
  denoiseSignal,
  fit,
  type FitTableOptions,
  FusefitError,
  useBackend,
} from 'fusefit';
import { readImage, readModel, readTable, writeImage, writeModel } from 'fusefit/node';
import { plotRoc, plotSignal } from 'fusefit/plot';
import { connect } from 'fusefit/queue';

assert.equal((await useBackend('wasm', { threads: 2 })).name, 'wasm');

const data = Uint8Array.of(0, 0, 200, 200, 0, 0, 200, 200);
await writeImage('step.png', { data, width: 4, height: 2, channels: 1 });
const { image } = await denoiseImage(await readImage('step.png'), { lambda: 40 });
assert.deepEqual([...image.data], [20, 20, 180, 180, 20, 20, 180, 180]);

const y = [0, 0, 3, 3];
const signal = await denoiseSignal(y, { lambda: 1 });
assert.match((await plotSignal(y, signal)).svg, /^<svg/);

const table = await readTable('line.csv');
const X = table.matrix(['x']);
await writeModel('saved.json', await fit(X, table.column('y'), { penalty: 'lasso', lambda1: 2 }));
assert(Math.abs((await readModel('saved.json')).coefficients[0] - 1.6) < 1e-9);

const fromFile = await fit(table, { response: 'y', lambda1: 2, standardize: false });
assert(Math.abs(fromFile.predict({ x: [10] })[0] - 17) < 1e-9);
const rows = [...'aaaabbbb'].map((group, row) => ({ group, ill: row % 5 < 3 ? 'no' : 'yes' }));
const tuned = await crossValidate(rows, { response: 'ill', lambda1: 1, folds: 2 });
assert.deepEqual(tuned.model.predict(rows).warnings, []);
assert.match((await plotRoc(tuned.model.evaluate(rows))).svg, /AUC/);

// Types that a released program names keep their shapes beside the wider ones.
const pair: [string, string] | undefined = tuned.model.classes;
const released: FitTableOptions = { response: 'ill', lambda1: 1 };
assert.deepEqual([pair, released.response.toUpperCase()], [['no', 'yes'], 'ILL']);
const letters = await fit([[0], [1], [2]], ['a', 'b', 'c'], { lambda1: 0.01 });
assert.deepEqual(letters.classify([[2]]), [letters.classes?.[2]]);
const times = { days: [1, 2, 3], died: [1, 1, 0], dose: [0, 1, 0] };
const cox = await fit(times, { response: { time: 'days', event: 'died' }, lambda1: 0 });
assert.equal(cox.survival(times, [0])[0], 1);

// Its optional packages are not installed.
const queued = async () => crossValidate(X, y, { queue: await connect('redis://queue.invalid') });
await assert.rejects(queued, { code: 'BACKEND_UNAVAILABLE', message: /npm install bullmq/ });

// @ts-expect-error A table needs its response.
await assert.rejects(fit(rows, { lambda1: 1 }), FusefitError);
// @ts-expect-error The types must know the penalties, not let anything through.
await assert.rejects(fit(X, [2, 4, 6, 8], { penalty: 'lassoo' }), FusefitError);
