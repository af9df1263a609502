// The generated types, as plain.ts converts them.
import type * as grpc from '@grpc/grpc-js';
import type { MethodDefinition } from '@grpc/proto-loader';
import type { Duration } from '@portent/domain';
import type {
  ClassifierServiceDefinition,
  ClassifierServiceHandlers,
} from '../../generated/portent/v1/ClassifierService.ts';
import type { FeedServiceDefinition, FeedServiceHandlers } from '../../generated/portent/v1/FeedService.ts';
import type {
  IngestServiceDefinition,
  IngestServiceHandlers,
} from '../../generated/portent/v1/IngestService.ts';
import type {
  MinerServiceDefinition,
  MinerServiceHandlers,
} from '../../generated/portent/v1/MinerService.ts';
import type {
  ModelServiceDefinition,
  ModelServiceHandlers,
} from '../../generated/portent/v1/ModelService.ts';
import type {
  NotifierServiceDefinition,
  NotifierServiceHandlers,
} from '../../generated/portent/v1/NotifierService.ts';
import type {
  OperationServiceDefinition,
  OperationServiceHandlers,
} from '../../generated/portent/v1/OperationService.ts';

interface Generated {
  ClassifierService: [ClassifierServiceDefinition, ClassifierServiceHandlers];
  FeedService: [FeedServiceDefinition, FeedServiceHandlers];
  IngestService: [IngestServiceDefinition, IngestServiceHandlers];
  MinerService: [MinerServiceDefinition, MinerServiceHandlers];
  ModelService: [ModelServiceDefinition, ModelServiceHandlers];
  NotifierService: [NotifierServiceDefinition, NotifierServiceHandlers];
  OperationService: [OperationServiceDefinition, OperationServiceHandlers];
}

type Dashed<Word> = Word extends `${infer Head}_${infer Tail}` ? `${Head}-${Dashed<Tail>}` : Word;
type PrefixOf<Name> = Name extends `${infer Prefix}UNSPECIFIED` ? Prefix : never;
type WordOf<Name, Prefix extends string> = Name extends `${Prefix}UNSPECIFIED`
  ? null
  : Name extends `${Prefix}${infer Word}`
    ? Dashed<Lowercase<Word>>
    : never;

/** build.js brands the generated Timestamp and Duration, which would otherwise be one type. */
type PlainOther<Value> = Value extends undefined
  ? null
  : Value extends { __brand: 'Timestamp' }
    ? string
    : Value extends { __brand: 'Duration' }
      ? Duration
      : Value extends Uint8Array
        ? Uint8Array
        : Value extends (infer Entry)[]
          ? Plain<Entry>[]
          : Value extends { values: (infer Entry)[] }
            ? Entry[]
            : Value extends object
              ? { [Name in keyof Required<Value>]: Plain<Value[Name]> }
              : Value;

type Plain<Value> = [PrefixOf<Value>] extends [never] ? PlainOther<Value> : WordOf<Value, PrefixOf<Value>>;

/** What may be sent in place of a message: any field may be left out. */
export type Sent<Value> = Value extends Uint8Array
  ? Value
  : Value extends (infer Entry)[]
    ? ArrayLike<Sent<Entry>>
    : Value extends object
      ? { [Name in keyof Value]?: Sent<Value[Name]> | null }
      : Value;

export type ApiName = keyof Generated;

export type MethodName<Api extends ApiName> = keyof {
  [Name in keyof Generated[Api][0] as string extends Name ? never : Name]: true;
} &
  string;

type Messages<Api extends ApiName, Method> =
  Generated[Api][0][Method & string] extends MethodDefinition<never, never, infer Request, infer Response>
    ? [Request, Response]
    : never;

export type RequestOf<Api extends ApiName, Method extends MethodName<Api>> = Plain<Messages<Api, Method>[0]>;
export type ResponseOf<Api extends ApiName, Method extends MethodName<Api>> = Plain<Messages<Api, Method>[1]>;

type CallOf<Api extends ApiName, Method> = Generated[Api][1][Method & string] extends (
  call: infer Call,
  ...rest: never[]
) => void
  ? Call
  : grpc.ServerUnaryCall<never, never>;

/** One message, or a stream of them, as the method has it. */
export type Incoming<Api extends ApiName, Method, Message> =
  CallOf<Api, Method> extends { request: unknown } ? Message : AsyncIterable<Message>;
export type Outgoing<Api extends ApiName, Method, Message> =
  CallOf<Api, Method> extends { write: unknown } ? AsyncIterable<Message> : Promise<Message>;
