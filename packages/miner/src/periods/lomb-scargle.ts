// The Lomb-Scargle periodogram with a floating mean (Zechmeister and Kürster, 2009), on bins some of which are absent.

/** The share of the variance that the best sinusoid explains. NaN marks a gap, and the frequency is in cycles a bin. */
export function powerAt(values: Float64Array, frequency: number): number {
  const [stepCos, stepSin] = [Math.cos(2 * Math.PI * frequency), Math.sin(2 * Math.PI * frequency)];
  let n = 0,
    y = 0,
    c = 0,
    s = 0,
    yy = 0,
    yc = 0,
    ys = 0,
    cc = 0,
    cs = 0;
  for (let bin = 0, cos = 1, sin = 0; bin < values.length; bin++) {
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
  const [YY, YC, YS, CC, SS, CS] = [
    yy - (y * y) / n,
    yc - (y * c) / n,
    ys - (y * s) / n,
    cc - (c * c) / n,
    n - cc - (s * s) / n,
    cs - (c * s) / n,
  ];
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
    let [sum, weights] = [0, 0];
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
