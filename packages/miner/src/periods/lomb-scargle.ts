// The Lomb-Scargle periodogram with a floating mean (Zechmeister and Kürster, 2009), on bins some of which are absent.

/** The share of the variance that the best sinusoid explains. NaN marks a gap, and the frequency is in cycles a bin. */
export function powerAt(values: Float64Array, frequency: number): number {
  const stepCos = Math.cos(2 * Math.PI * frequency);
  const stepSin = Math.sin(2 * Math.PI * frequency);
  // Sums over the known bins, named as in the paper: y is the value, c the cosine and s the sine.
  let n = 0;
  let y = 0;
  let c = 0;
  let s = 0;
  let yy = 0;
  let yc = 0;
  let ys = 0;
  let cc = 0;
  let cs = 0;
  // The phase advances by a rotation, which saves a sine and a cosine for each bin.
  let cos = 1;
  let sin = 0;
  for (let bin = 0; bin < values.length; bin++) {
    const value = values[bin];
    if (!Number.isNaN(value)) {
      n++;
      y += value;
      c += cos;
      s += sin;
      yy += value * value;
      yc += value * cos;
      ys += value * sin;
      cc += cos * cos;
      cs += cos * sin;
    }
    const turned = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = turned;
  }
  // The same sums, taken about their means.
  const YY = yy - (y * y) / n;
  const YC = yc - (y * c) / n;
  const YS = ys - (y * s) / n;
  const CC = cc - (c * c) / n;
  const SS = n - cc - (s * s) / n;
  const CS = cs - (c * s) / n;
  const scale = YY * (CC * SS - CS * CS);
  return scale > 1e-9
    ? Math.min(1, Math.max(0, (SS * YC * YC + CC * YS * YS - 2 * CS * YC * YS) / scale))
    : 0;
}

/** Baluev's (2008) bound on the chance that noise reaches this power at any frequency up to half a cycle a bin. */
export function falseAlarm(power: number, values: Float64Array): number {
  const bins = [...values.keys()].filter((bin) => !Number.isNaN(values[bin]));
  const n = bins.length;
  const mean = bins.reduce((sum, bin) => sum + bin, 0) / n;
  const width = 0.5 * Math.sqrt((4 * Math.PI * bins.reduce((sum, bin) => sum + (bin - mean) ** 2, 0)) / n);
  const crossings = width * (1 - power) ** ((n - 4) / 2) * Math.sqrt(((n - 1) * power) / 2);
  return Math.min(1, -Math.expm1(-crossings) + (1 - power) ** ((n - 3) / 2) * Math.exp(-crossings));
}

/** Subtracts the centred mean of the known values within `width` bins. The two bins at the ends count in part. */
export function withoutTrend(values: Float64Array, width: number): Float64Array {
  const reach = Math.ceil(width / 2 - 0.5);
  return values.map((value, bin) => {
    let sum = 0;
    let weights = 0;
    for (let other = Math.max(0, bin - reach); other <= bin + reach && other < values.length; other++) {
      const weight = Number.isNaN(values[other]) ? 0 : Math.min(1, width / 2 + 0.5 - Math.abs(other - bin));
      if (weight > 0) sum += weight * values[other];
      weights += weight;
    }
    return value - sum / weights;
  });
}

/** How much subtracting that mean raises the power of pure noise at a frequency. It would otherwise fake a peak. */
export function trendGain(frequency: number, width: number): number {
  const angle = Math.PI * frequency * width;
  return Math.max(1, (1 - Math.sin(angle) / angle) ** 2) / (1 - 1 / width);
}
