// Converts between the canonical JSON of a message and its bytes, which the gRPC side reads and writes.
import type * as Protobuf from '@bufbuild/protobuf';
import { PortentError, toFailure } from '@portent/domain';
import type { Task } from '../service/service.ts';

export interface EncodedMessage {
  /** Such as portent.v1.Alert. */
  type: string;
  bytes: Uint8Array;
}

let loading: Promise<{ library: typeof Protobuf; registry: Protobuf.Registry }> | undefined;

async function load(): NonNullable<typeof loading> {
  const [library, { FileDescriptorSetSchema }, { descriptorSetBase64 }] = await Promise.all([
    import('@bufbuild/protobuf'),
    import('@bufbuild/protobuf/wkt'),
    import('../../generated/schema.ts'),
  ]);
  const files = library.fromBinary(FileDescriptorSetSchema, Buffer.from(descriptorSetBase64, 'base64'));
  return { library, registry: library.createFileRegistry(files) };
}

/** An unknown field is refused: ignored, a misspelt filter would make a silence of every alert. */
export const fromJsonTask: Task<EncodedMessage, Uint8Array> = {
  name: 'http.from-json',
  async run({ type, bytes }) {
    const { library, registry } = await (loading ??= load());
    const schema = registry.getMessage(type)!;
    try {
      const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
      return library.toBinary(schema, library.fromJsonString(schema, text || '{}'));
    } catch (cause) {
      throw new PortentError('input', `The body is not a valid request: ${toFailure(cause).message}.`, {
        cause,
      });
    }
  },
};

export const toJsonTask: Task<EncodedMessage, string> = {
  name: 'http.to-json',
  async run({ type, bytes }) {
    const { library, registry } = await (loading ??= load());
    const schema = registry.getMessage(type)!;
    return library.toJsonString(schema, library.fromBinary(schema, bytes));
  },
};
