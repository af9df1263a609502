import { plantedRows } from '../../packages/miner/src/cluster/planted.ts';
import { scratch } from '../support/portent.ts';

export const file = scratch();
export const DAY = 86_400_000;
export const tableOf = (name, planted) =>
  file(name, [planted[0].row.map((_, axis) => `f${axis}`), ...planted.map(({ row }) => row)].join('\n'));
export const training = tableOf('training.csv', plantedRows(1, 3000, 3));
