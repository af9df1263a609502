// Which way, and how strongly, a weighted rule pushes.
import { grouped, indexOfLargest, sum } from '@portent/domain';

/** A change of log-odds as a factor: "×3.2" or "÷3.2". A small one needs more digits. */
export function wordOdds(logOdds: number): string {
  const factor = Math.exp(Math.abs(logOdds));
  const size = factor >= 10 ? grouped(Math.round(factor)) : factor.toFixed(factor < 1.2 ? 2 : 1);
  return `${logOdds < 0 ? '÷' : '×'}${size}`;
}

/** What the weights add to a class's log-odds against the mean of the other classes. */
export function pushOn(weights: number[], label: number): number {
  return weights.length < 2 ? 0 : weights[label] - (sum(weights) - weights[label]) / (weights.length - 1);
}

/** Among several classes, a rule may do more against one than for any. It then names both. */
export function wordEffect(label: string, classes: string[], favoured: number, weights: number[]): string {
  const consequent = `${label}=${classes[favoured]}`;
  if (weights.length === 0) return consequent;
  const lift = pushOn(weights, favoured);
  const opposed = indexOfLargest(weights.map((weight) => -weight));
  const drop = pushOn(weights, opposed);
  const against = classes.length > 2 && -drop > lift ? `, ${classes[opposed]} ${wordOdds(drop)}` : '';
  return `${consequent} ${wordOdds(lift)}${against}`;
}
