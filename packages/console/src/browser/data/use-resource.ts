import { useEffect, useRef, useState } from 'preact/hooks';
import { type ApiError, get } from './api.ts';
import { Refresher } from './refresher.ts';

export interface Resource<Value> {
  /** The last value that came. It stays when a later request fails. */
  value?: Value;
  /** Why the last request failed, if it did. */
  error?: ApiError;
  refresh: () => void;
}

interface Refreshing<Value> {
  /** The value is asked for again whenever this changes. */
  version?: unknown;
  /** The least time between two requests. */
  restMs?: number;
  /** It is also asked for this often, while the page is in view. */
  everyMs?: number;
  /** By default the key is a path to GET. */
  load?: () => Promise<Value>;
}

const REST_MS = 1000;
const RETRY_MS = 10_000;

/** A value from the server that is kept up to date. Without a key, nothing is asked for. */
export function useResource<Value>(
  key: string | undefined,
  { version, restMs = REST_MS, everyMs, load }: Refreshing<Value> = {},
): Resource<Value> {
  const [state, setState] = useState<{ key?: string; value?: Value; error?: ApiError }>({});
  const refresher = useRef<Refresher | undefined>(undefined);

  useEffect(() => {
    if (key === undefined) return;
    let isCurrent = true;
    let retry: ReturnType<typeof setTimeout> | undefined;
    const own = new Refresher(async () => {
      clearTimeout(retry);
      try {
        const value = await (load ? load() : get<Value>(key));
        if (isCurrent) setState({ key, value });
      } catch (error) {
        if (!isCurrent) return;
        setState((old) => ({
          key,
          value: old.key === key ? old.value : undefined,
          error: error as ApiError,
        }));
        retry = setTimeout(() => own.now(), RETRY_MS);
      }
    }, restMs);
    refresher.current = own;
    const poll = everyMs && setInterval(() => document.hidden || own.soon(), everyMs);
    return () => {
      isCurrent = false;
      own.stop();
      clearInterval(poll);
      clearTimeout(retry);
    };
  }, [key]);
  useEffect(() => refresher.current?.soon(), [key, version]);

  const { value, error } = state.key === key ? state : { value: undefined, error: undefined };
  return { value, error, refresh: () => refresher.current?.now() };
}
