import { writeSync } from 'node:fs';
import { type Emit, fileError, PortentError } from '@portent/domain';

/** A file descriptor that several threads write to. */
export interface SharedOutput {
  descriptor: number;
  /** 1 while a thread writes. A pipe would otherwise mix their lines. */
  lock: Int32Array;
}

const FULL_PIPE_WAIT_MS = 1;

function writeAll({ descriptor, lock }: SharedOutput, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) {
    try {
      at += writeSync(descriptor, bytes, at);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE') throw new PortentError('closed', 'The output was closed.');
      if (code !== 'EAGAIN') throw fileError('write', 'the output', error);
      Atomics.wait(lock, 0, 1, FULL_PIPE_WAIT_MS);
    }
  }
}

export function emitTo(output: SharedOutput | undefined): Emit | undefined {
  if (!output) return undefined;
  return (bytes) => {
    while (Atomics.compareExchange(output.lock, 0, 0, 1) !== 0) Atomics.wait(output.lock, 0, 1);
    try {
      writeAll(output, bytes);
    } finally {
      Atomics.store(output.lock, 0, 0);
      Atomics.notify(output.lock, 0, 1);
    }
  };
}
