import { useState } from 'preact/hooks';

const KEY = 'portent.reader';

/** The name under which this browser acknowledges. Where storage is barred, it lasts only as long as the view. */
export function useReaderName(): [string, (name: string) => void] {
  const [name, setName] = useState(() => {
    try {
      return localStorage.getItem(KEY) ?? '';
    } catch {
      return '';
    }
  });
  const remember = (typed: string): void => {
    setName(typed);
    try {
      localStorage.setItem(KEY, typed);
    } catch {
      // The name is still in the state.
    }
  };
  return [name, remember];
}
