export { readImage } from './io/image/read.js';
export { writeImage, type WriteImageOptions } from './io/image/write.js';
