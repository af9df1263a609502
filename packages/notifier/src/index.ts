export { notifierOptions } from './service/options.ts';
