import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import type { Settings } from './settings.ts';

const STANDARD_ERROR = 2;

/** JSON lines on standard error. Standard output has only the line that says where the services listen. */
export function createLog({ logLevel }: Settings): Logger {
  return pino(
    {
      level: logLevel,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    destination({ dest: STANDARD_ERROR, sync: true }),
  );
}
