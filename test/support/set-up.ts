import { findNatsServer } from '@portent/runtime/host';

export async function setup() {
  await findNatsServer(console.error);
}
