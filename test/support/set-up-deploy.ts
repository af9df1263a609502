import { installIfStale } from '../../scripts/set-up.js';

export async function setup() {
  await installIfStale('deploy');
}
