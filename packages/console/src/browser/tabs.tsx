import { grouped } from '@portent/domain';
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

export interface Tab {
  id: string;
  label: string;
  /** Shown beside the label unless it is 0. */
  count?: number;
  content: () => ComponentChildren;
}

/** Tabs as WAI-ARIA describes them: one stop for the Tab key, and arrows, Home and End among them. */
export function Tabs({
  tabs,
  chosen,
  choose,
}: {
  tabs: Tab[];
  chosen: string | undefined;
  choose: (id: string) => void;
}): VNode {
  const current = tabs.find(({ id }) => id === chosen) ?? tabs[0];
  const panel = useRef<HTMLDivElement>(null);
  const focused = useRef<Element | null>(null);
  // A row that has the focus may move or go with an update. The keyboard then carries on from where it was.
  const hadFocus = panel.current?.contains(document.activeElement);
  focused.current = hadFocus ? document.activeElement : null;
  useLayoutEffect(() => {
    if (!focused.current || document.activeElement !== document.body) return;
    const target = focused.current.isConnected ? (focused.current as HTMLElement) : panel.current;
    target?.focus({ preventScroll: true });
  });

  const onKeyDown = (event: KeyboardEvent): void => {
    const index = tabs.indexOf(current);
    const targets: Record<string, number> = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 };
    if (!(event.key in targets)) return;
    event.preventDefault();
    const { id } = tabs.at(targets[event.key] % tabs.length);
    choose(id);
    document.getElementById(`tab-${id}`)!.focus();
  };
  return (
    <section class="card tabs" aria-label="Details">
      <div role="tablist" onKeyDown={onKeyDown}>
        {tabs.map(({ id, label, count = 0 }) => (
          <button
            key={id}
            type="button"
            role="tab"
            id={`tab-${id}`}
            aria-selected={id === current.id}
            aria-controls="panel"
            tabIndex={id === current.id ? 0 : -1}
            onClick={() => choose(id)}
          >
            {label}
            {count > 0 && <span class="count">{grouped(count)}</span>}
          </button>
        ))}
      </div>
      <div
        key={current.id}
        ref={panel}
        id="panel"
        role="tabpanel"
        aria-labelledby={`tab-${current.id}`}
        tabIndex={0}
      >
        {current.content()}
      </div>
    </section>
  );
}
