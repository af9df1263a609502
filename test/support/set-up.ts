import { findNatsServer } from '@portent/runtime/host';

export async function setup() {
  // Node would read these certificates in each of the hundreds of processes that the tests start.
  delete process.env.NODE_EXTRA_CA_CERTS;
  await findNatsServer(console.error);
}
