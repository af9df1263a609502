import { GENERATED_CODE } from '../../scripts/set-up.js';
import { keepBuilt } from './keep-built.ts';

export async function setup(project) {
  await keepBuilt(project, GENERATED_CODE);
}
