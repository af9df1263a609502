import { useEffect, useState } from 'preact/hooks';

/** What the reader has chosen. It is kept in the page's query, so that a reload or a link gives the same view. */
export interface Address {
  feed?: string;
  view?: string;
  station?: string;
}

export type Navigate = (change: Address) => void;

function readAddress(): Address {
  return Object.fromEntries([...new URLSearchParams(location.search)].filter(([, value]) => value !== ''));
}

export function queryOf(address: Address): string {
  const entries = Object.entries(address).filter(
    (entry): entry is [string, string] => entry[1] !== undefined,
  );
  return `?${new URLSearchParams(entries)}`;
}

export function useAddress(): [Address, Navigate] {
  const [address, setAddress] = useState(readAddress);
  useEffect(() => {
    const follow = (): void => setAddress(readAddress());
    addEventListener('popstate', follow);
    return () => removeEventListener('popstate', follow);
  }, []);
  const navigate: Navigate = (change) => {
    const old = readAddress();
    const next = { ...old, ...change };
    // Only a change of feed is a step for the Back button.
    const isStep = old.feed !== undefined && next.feed !== old.feed;
    history[isStep ? 'pushState' : 'replaceState'](null, '', queryOf(next));
    setAddress(next);
  };
  return [address, navigate];
}
