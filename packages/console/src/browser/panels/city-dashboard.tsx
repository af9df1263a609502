import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { type Feed, urlOf } from '../data/api.ts';

/** The KPIs are evaluated some time after the reports come, and no event says when. */
const CHECK_MS = 60_000;
const SETTLE_MS = 2000;

/**
 * The city dashboard, which is a page of its own. Loading it again would lose the reader's place in it, so once they
 * have used it, they are asked first.
 */
export function CityDashboard({ feed, version }: { feed: Feed; version: number }): VNode {
  const url = urlOf(`dashboard?feed=${encodeURIComponent(feed.id)}`);
  const frame = useRef<HTMLIFrameElement>(null);
  const isInUse = useRef(false);
  const shownText = useRef<string | undefined>(undefined);
  const [hasNewer, setHasNewer] = useState(false);

  const reload = (): void => {
    setHasNewer(false);
    frame.current?.contentWindow?.location.reload();
  };
  const check = async (): Promise<void> => {
    const response = await fetch(url).catch(() => undefined);
    const text = response?.ok ? await response.text().catch(() => undefined) : undefined;
    if (text === undefined || text === shownText.current) return;
    const isFirst = shownText.current === undefined;
    shownText.current = text;
    if (isFirst) return;
    if (isInUse.current) setHasNewer(true);
    else reload();
  };
  useEffect(() => {
    const soon = setTimeout(() => void check(), shownText.current === undefined ? 0 : SETTLE_MS);
    const poll = setInterval(() => document.hidden || void check(), CHECK_MS);
    return () => {
      clearTimeout(soon);
      clearInterval(poll);
    };
  }, [version]);
  const watchUse = (): void => {
    isInUse.current = false;
    for (const type of ['pointerdown', 'keydown', 'wheel'])
      frame.current?.contentDocument?.addEventListener(type, () => (isInUse.current = true), {
        passive: true,
      });
  };
  return (
    <section class="card dashboard" aria-label="City dashboard">
      <div role="status">
        {hasNewer && (
          <p class="banner tone-info">
            There are newer figures.{' '}
            <button type="button" onClick={reload}>
              Show them
            </button>
          </p>
        )}
      </div>
      <iframe ref={frame} src={url} title="City dashboard" onLoad={watchUse} />
    </section>
  );
}
