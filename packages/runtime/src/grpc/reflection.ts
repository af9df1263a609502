import type { Server } from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import protobuf from 'protobufjs';
import { descriptorSetBase64 } from '../../generated/schema.ts';

/** Serves buf's descriptors, since those that proto-loader makes misdescribe maps and optional fields. */
export function addReflection(server: Server, services: string[]): void {
  const reader = protobuf.Reader.create(Buffer.from(descriptorSetBase64, 'base64'));
  const fileDescriptorProtos: Uint8Array[] = [];
  // A FileDescriptorSet is nothing but its files, each after a tag.
  while (reader.pos < reader.len) fileDescriptorProtos.push(reader.skip(1).bytes());
  const described = {
    portent: { fileDescriptorProtos },
  } as unknown as PackageDefinition;
  new ReflectionService(described, { services: [...services, 'grpc.health.v1.Health'] }).addToServer(server);
}
