import type { Service, ServiceName } from '@portent/runtime/service';

const SERVICES: Record<ServiceName, () => Promise<{ service: Service }>> = {
  ingest: () => import('@portent/ingest/service'),
  miner: () => import('@portent/miner/service'),
  classifier: () => import('@portent/classifier/service'),
  notifier: () => import('@portent/notifier/service'),
};

export const SERVICE_NAMES = Object.keys(SERVICES) as ServiceName[];

export async function loadService(name: ServiceName): Promise<Service> {
  return (await SERVICES[name]()).service;
}
