// A mixture of Gaussians and one uniform component for outliers, fitted by expectation-maximisation.
import { create } from './arena';
import { Span } from './span';

const MAX_ROUNDS = 60;
/** Fitting stops when the mean log-likelihood of a row gains less than this. */
const LEAST_GAIN = 0.0005;
/** Added to each variance, so that a component cannot collapse onto a repeated value. */
const LEAST_VARIANCE = 0.0005;
/** A row with less of its weight in a component is skipped there, which saves most of the work. */
const LEAST_WEIGHT = 1e-6;
const FIRST_NOISE_SHARE = 0.02;

@unmanaged
export class Mixture {
  dimensions: i32;
  clusters: i32;
  /** With independent features, only the diagonal of each covariance is fitted. */
  isDiagonal: bool;
  means: Span<f64>;
  /** Per component: the lower Cholesky factor of its covariance, row after row. */
  factors: Span<f64>;
  /** Per component, and last for the outliers: the logarithm of its share times its greatest density. */
  logPeaks: Span<f64>;
  /** The mean over the rows that it was fitted to. */
  logLikelihood: f64;
  scratch: Span<f64>;

  @inline
  factorOf(cluster: i32): Span<f64> {
    return this.factors.from(cluster * this.dimensions * this.dimensions);
  }

  /** The squared Mahalanobis distance, by forward substitution. */
  distance(cluster: i32, point: Span<f64>): f64 {
    const dimensions = this.dimensions;
    const mean = this.means.from(cluster * dimensions);
    const factor = this.factorOf(cluster);
    const solved = this.scratch;
    let sum: f64 = 0;
    for (let axis = 0; axis < dimensions; axis++) {
      const line = factor.from(axis * dimensions);
      let value = point[axis] - mean[axis];
      for (let other = this.isDiagonal ? axis : 0; other < axis; other++)
        value -= line[other] * solved[other];
      value /= line[axis];
      solved[axis] = value;
      sum += value * value;
    }
    return sum;
  }

  /** Fits one component to weighted rows. Its covariance leans towards a sphere, as if by one more row a feature. */
  estimate(cluster: i32, points: Span<f64>, count: i32, weights: Span<f64>): void {
    const dimensions = this.dimensions;
    const mean = this.means.from(cluster * dimensions);
    const factor = this.factorOf(cluster);
    const centred = this.scratch;
    mean.clear(dimensions);
    factor.clear(dimensions * dimensions);
    let size = LEAST_WEIGHT;
    for (let row = 0; row < count; row++) {
      if (weights[row] < LEAST_WEIGHT) continue;
      size += weights[row];
      for (let axis = 0; axis < dimensions; axis++)
        mean[axis] += weights[row] * points[row * dimensions + axis];
    }
    for (let axis = 0; axis < dimensions; axis++) mean[axis] /= size;
    for (let row = 0; row < count; row++) {
      if (weights[row] < LEAST_WEIGHT) continue;
      for (let axis = 0; axis < dimensions; axis++) {
        centred[axis] = points[row * dimensions + axis] - mean[axis];
        const weighted = (weights[row] * centred[axis]) / size;
        const line = factor.from(axis * dimensions);
        for (let other = this.isDiagonal ? axis : 0; other <= axis; other++)
          line[other] += weighted * centred[other];
      }
    }
    let trace: f64 = 0;
    for (let axis = 0; axis < dimensions; axis++) trace += factor[axis * dimensions + axis];
    let logPeak = Math.log(size / count) - 0.5 * dimensions * Math.log(2 * Math.PI);
    for (let axis = 0; axis < dimensions; axis++) {
      const line = factor.from(axis * dimensions);
      line[axis] += LEAST_VARIANCE + trace / (size + dimensions);
      for (let other = this.isDiagonal ? axis : 0; other <= axis; other++) {
        const above = factor.from(other * dimensions);
        for (let inner = 0; inner < other; inner++) line[other] -= line[inner] * above[inner];
        line[other] = other == axis ? sqrt(line[other]) : line[other] / above[other];
      }
      logPeak -= Math.log(line[axis]);
    }
    this.logPeaks[cluster] = logPeak;
  }

  /** Writes each row's chance of belonging to each component, and returns the mean log-likelihood. */
  expect(points: Span<f64>, count: i32, weights: Span<f64>): f64 {
    const clusters = this.clusters;
    let total: f64 = 0;
    for (let row = 0; row < count; row++) {
      const own = weights.from(row);
      let most = this.logPeaks[clusters];
      own[clusters * count] = most;
      for (let cluster = 0; cluster < clusters; cluster++) {
        const score = this.logPeaks[cluster] - this.distance(cluster, points.from(row * this.dimensions)) / 2;
        own[cluster * count] = score;
        most = max(most, score);
      }
      let sum: f64 = 0;
      for (let at = 0; at <= clusters * count; at += count) {
        own[at] = own[at] - most < -20 ? 0 : Math.exp(own[at] - most);
        sum += own[at];
      }
      for (let at = 0; at <= clusters * count; at += count) own[at] /= sum;
      total += most + Math.log(sum);
    }
    return total / count;
  }
}

function startMixture(dimensions: i32, clusters: i32, isDiagonal: bool): Mixture {
  const mixture = create<Mixture>();
  mixture.dimensions = dimensions;
  mixture.clusters = clusters;
  mixture.isDiagonal = isDiagonal;
  mixture.means = Span.of<f64>(<i64>clusters * dimensions);
  mixture.factors = Span.of<f64>(<i64>clusters * dimensions * dimensions);
  mixture.logPeaks = Span.of<f64>(clusters + 1);
  mixture.scratch = Span.of<f64>(dimensions);
  mixture.logLikelihood = -Infinity;
  return mixture;
}

/** The logarithm of the volume of the box that holds the points. */
function logVolume(points: Span<f64>, count: i32, dimensions: i32): f64 {
  let total: f64 = 0;
  for (let axis = 0; axis < dimensions; axis++) {
    let low = points[axis];
    let high = low;
    for (let row = 1; row < count; row++) {
      low = min(low, points[row * dimensions + axis]);
      high = max(high, points[row * dimensions + axis]);
    }
    total += Math.log(max(high - low, 1));
  }
  return total;
}

/** Starts from the clusters of `labels`, in which -1 is none. */
export function fitMixture(
  points: Span<f64>,
  count: i32,
  dimensions: i32,
  labels: Span<i32>,
  clusters: i32,
  isDiagonal: bool,
): Mixture {
  const mixture = startMixture(dimensions, clusters, isDiagonal);
  // Per component, and last for the outliers: the weight of each row.
  const weights = Span.zeros<f64>(<i64>(clusters + 1) * count);
  for (let row = 0; row < count; row++) {
    if (labels[row] >= 0) weights[labels[row] * count + row] = 1;
  }
  const volume = logVolume(points, count, dimensions);
  let noiseShare = FIRST_NOISE_SHARE;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    for (let cluster = 0; cluster < clusters; cluster++)
      mixture.estimate(cluster, points, count, weights.from(cluster * count));
    mixture.logPeaks[clusters] = Math.log(noiseShare) - volume;
    const before = mixture.logLikelihood;
    mixture.logLikelihood = mixture.expect(points, count, weights);
    if (abs(mixture.logLikelihood - before) < LEAST_GAIN) break;
    noiseShare = LEAST_WEIGHT;
    for (let row = 0; row < count; row++) noiseShare += weights[clusters * count + row] / count;
  }
  return mixture;
}

export function mixtureLikelihood(mixture: Mixture): f64 {
  return mixture.logLikelihood;
}

/**
 * Each point's likeliest component. It is -1 if the outliers' is likelier still, and the squared Mahalanobis distance
 * is over `reach`.
 */
export function mixtureLabels(mixture: Mixture, points: Span<f64>, count: i32, reach: f64): Span<i32> {
  const labels = Span.of<i32>(count);
  for (let row = 0; row < count; row++) {
    let most: f64 = -Infinity;
    labels[row] = -1;
    for (let cluster = 0; cluster < mixture.clusters; cluster++) {
      const distance = mixture.distance(cluster, points.from(row * mixture.dimensions));
      const score = mixture.logPeaks[cluster] - distance / 2;
      if (score <= most) continue;
      most = score;
      labels[row] = distance > reach && score < mixture.logPeaks[mixture.clusters] ? -1 : cluster;
    }
  }
  return labels;
}

/**
 * Projects two groups, the first `split` points and the rest, on Fisher's discriminant, or with `isPlain` on the line
 * between their means. The means land on 0 and 1.
 */
export function projectGroups(
  points: Span<f64>,
  count: i32,
  dimensions: i32,
  split: i32,
  isPlain: bool,
): Span<f64> {
  const means = Span.zeros<f64>(2 * dimensions);
  const residuals = Span.of<f64>(<i64>count * dimensions);
  for (let at = 0; at < count * dimensions; at++) {
    const isSecond = at >= split * dimensions;
    means[i32(isSecond) * dimensions + (at % dimensions)] += points[at] / (isSecond ? count - split : split);
  }
  for (let at = 0; at < count * dimensions; at++)
    residuals[at] = points[at] - means[i32(at >= split * dimensions) * dimensions + (at % dimensions)];
  const pooled = startMixture(dimensions, 1, isPlain);
  const weights = Span.of<f64>(count);
  for (let row = 0; row < count; row++) weights[row] = 1;
  pooled.estimate(0, residuals, count, weights);
  for (let axis = 0; isPlain && axis < dimensions; axis++) pooled.factors[axis * dimensions + axis] = 1;
  // The difference of the squared distances from the two means is linear along the discriminant.
  const places = Span.of<f64>(count);
  pooled.means = means;
  const apart = pooled.distance(0, means.from(dimensions));
  for (let row = 0; row < count; row++) places[row] = pooled.distance(0, points.from(row * dimensions));
  pooled.means = means.from(dimensions);
  for (let row = 0; row < count; row++)
    places[row] = 0.5 + (places[row] - pooled.distance(0, points.from(row * dimensions))) / (2 * apart);
  return places;
}
