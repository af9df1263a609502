import { type Random, seededRandom } from '@portent/domain';

export function normal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}

/** Simulated rows for tests and benchmarks: four Gaussian clusters of different widths, and 5% noise, whose label is -1. */
export function plantedRows(
  seed: number,
  count: number,
  dimensions: number,
  firstShift: number = 0,
): { label: number; row: number[] }[] {
  const random = seededRandom(seed);
  const widths = [0.3, 0.5, 0.8, 1.3];
  return Array.from({ length: count }, () => {
    const label = random() < 0.05 ? -1 : Math.floor(widths.length * random());
    const centre = (axis: number): number =>
      12 * ((label >> (axis % 2)) & 1) + (label === 0 ? firstShift : 0);
    return {
      label,
      row: Array.from({ length: dimensions }, (_, axis) =>
        label < 0 ? 24 * random() - 6 : centre(axis) + widths[label] * normal(random),
      ),
    };
  });
}
