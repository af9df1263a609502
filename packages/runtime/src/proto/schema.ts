import protobuf from 'protobufjs';
import { schemaJson } from '../../generated/schema.ts';

export const PACKAGE = 'portent.v1';
export const schema = JSON.parse(schemaJson) as protobuf.INamespace;
export const root = protobuf.Root.fromJSON(schema).resolveAll();

/** How messages become objects, which the generated types assume. */
export const CONVERSION = { longs: Number, enums: String, defaults: true };

export function messageType(name: string): protobuf.Type {
  return root.lookupType(`${PACKAGE}.${name}`);
}

export function apiNames(): string[] {
  const { nestedArray } = root.lookup(PACKAGE) as protobuf.Namespace;
  return nestedArray.filter((nested) => nested instanceof protobuf.Service).map(({ name }) => name);
}

export function methodsOf(service: string): protobuf.Method[] {
  return root.lookupService(`${PACKAGE}.${service}`).methodsArray;
}
