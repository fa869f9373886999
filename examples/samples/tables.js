// Simulated tables for the manual's regressions, written to the working folder.
import { range, seeded, writeRows } from '../support/simulate.js';

/** Near-infrared spectra of meat. Fat absorbs from 1200 to 1250 nm, and water from 1400 to 1470 nm. */
function spectra(count, seed) {
  const { normal, uniform } = seeded(seed);
  const wavelengths = range(40).map((index) => 1100 + 10 * index);
  return range(count).map(() => {
    const fat = 5 + 30 * uniform();
    const water = 75 - 0.3 * fat + 4 * normal();
    const baseline = 0.3 + 0.03 * normal();
    const absorbance = (nm) =>
      baseline +
      (nm >= 1200 && nm <= 1250 ? 0.01 * fat : 0) +
      (nm >= 1400 && nm <= 1470 ? 0.008 * water : 0) +
      0.03 * normal();
    return {
      fat: fat.toFixed(1),
      water: water.toFixed(1),
      ...Object.fromEntries(wavelengths.map((nm) => [`nm${nm}`, absorbance(nm).toFixed(3)])),
    };
  });
}

/** Motor policies. The rate of claims has three true groups of regions, of ages and of sizes. */
function policies(count, seed) {
  const { gamma, pick, poisson, uniform } = seeded(seed);
  const regions = {
    Capital: 1.7,
    Harbour: 1.7,
    East: 1,
    North: 1,
    South: 1,
    West: 1,
    Highlands: 0.55,
    Islands: 0.55,
  };
  const sizes = { XS: 0.65, S: 0.65, M: 1, L: 1, XL: 1.5 };
  const ageFactor = (age) => (age < 25 ? 2.2 : age < 65 ? 1 : 1.6);
  return range(count).map(() => {
    const [region, size] = [regions, sizes].map((factors) => pick(Object.keys(factors)));
    const age = 18 + Math.floor(62 * uniform());
    const years = pick([1, 2, 3, 4, 5]);
    const claims = poisson(0.15 * years * regions[region] * sizes[size] * ageFactor(age));
    const cost = claims > 0 ? Math.round(gamma(2 * claims, 900)) : 0;
    const fuel = pick(['diesel', 'electric', 'petrol']);
    return { region, age, size, fuel, years, logYears: Math.log(years).toFixed(4), claims, cost };
  });
}

writeRows('spectra.csv', spectra(100, 1));
writeRows('new-spectra.csv', spectra(5, 2));
writeRows('claims.csv', policies(4000, 3));
