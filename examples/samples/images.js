// Simulated pictures for the manual, written to the working folder.
import { writeImage } from 'fusefit/node';
import { addNoise, drawLandscape } from '../support/landscape.js';

await writeImage('photo.png', addNoise(drawLandscape(150, 100), 20));
