import type { Context } from '../service/service.ts';
import { ModelStore } from './models.ts';

const KEPT_MODELS = 8;

/** By the name of their object, which never holds anything else. */
const cache = new Map<string, unknown>();

/** The version that a name means now, parsed. */
export async function loadModel<Model>(
  { broker }: Context,
  name: string,
  parse: (saved: unknown, source: string) => Model,
): Promise<{ name: string; model: Model }> {
  const store = new ModelStore(broker);
  const version = await store.find(name, 'model');
  const key = `${parse.name}/${version.object}`;
  const model = (cache.get(key) as Model | undefined) ?? parse(await store.load(version), version.name);
  cache.delete(key);
  cache.set(key, model);
  if (cache.size > KEPT_MODELS) cache.delete(cache.keys().next().value!);
  return { name: version.name, model };
}
