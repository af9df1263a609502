import type { MethodDefinition } from '@grpc/grpc-js';
import { fromJSON, type ServiceDefinition } from '@grpc/proto-loader';
import type protobuf from 'protobufjs';
import { fromPlain, toPlain } from '../proto/plain.ts';
import { CONVERSION, methodsOf, PACKAGE, schema } from '../proto/schema.ts';
import type { ApiName } from '../proto/types.ts';

export type PlainMethod = MethodDefinition<unknown, unknown> & {
  requestType: protobuf.Type;
  /** Such as portent.v1.Alert. */
  responseTypeName: string;
};

const loaded = fromJSON(schema, CONVERSION);

/** A service's methods, taking and giving plain data. A response that is already bytes is sent as it is. */
export function definitionOf(api: ApiName): Record<string, PlainMethod> {
  const service = loaded[`${PACKAGE}.${api}`] as ServiceDefinition;
  const methods = methodsOf(api).map(
    ({ name, resolvedRequestType, resolvedResponseType }): [string, PlainMethod] => {
      const method = service[name];
      const request = resolvedRequestType!;
      const response = resolvedResponseType!;
      return [
        name,
        {
          ...method,
          requestType: request,
          responseTypeName: response.fullName.slice(1),
          requestSerialize: (plain) => method.requestSerialize(fromPlain(request)(plain) as object),
          requestDeserialize: (bytes) => toPlain(request)(method.requestDeserialize(bytes)),
          responseSerialize: (plain) =>
            Buffer.isBuffer(plain) ? plain : method.responseSerialize(fromPlain(response)(plain) as object),
          responseDeserialize: (bytes) => toPlain(response)(method.responseDeserialize(bytes)),
        },
      ];
    },
  );
  return Object.fromEntries(methods);
}
