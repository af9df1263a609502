export { findNatsServer } from '../nats/find-server.ts';
export * from './host.ts';
