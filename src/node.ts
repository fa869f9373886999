/**
 * Files of images, tables and genotypes, for Node only.
 * @module fusefit/node
 */
import './backends/bundled-require.js';

export { deblurFile, type DeblurFileOptions } from './io/image/deblur-file.js';
export {
  denoiseFile,
  type DenoiseFileOptions,
  type DenoiseFileResult,
} from './io/image/denoise-file.js';
export { fillFile, type FillFileOptions } from './io/image/fill-file.js';
export { readImage, type ReadImageOptions } from './io/image/read.js';
export { writeImage, type WriteImageOptions } from './io/image/write.js';
export { type MarketMatrix, readMatrixMarket } from './io/matrix-market/read.js';
export { readModel, writeModel } from './io/model.js';
export { type PlinkData, readPlink, type Variant } from './io/plink.js';
export { readTable, type ReadTableOptions } from './io/table/read.js';
export type { BadCell, ColumnOptions, Table } from './io/table/table.js';
export { writeTariff } from './io/tariff.js';
