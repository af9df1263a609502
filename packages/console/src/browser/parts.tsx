// Small parts that several views use.
import { grouped } from '@portent/domain';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Resource } from './data/use-resource.ts';

const PAGE_ROWS = 50;

/** Stands in for what is not there, and says why. */
export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

/** Stands in for a resource that has no value yet. */
export function Pending({ resource, what }: { resource: Resource<unknown>; what: string }): VNode {
  if (!resource.error) return <p class="empty muted">Loading {what}…</p>;
  return (
    <Empty title={`Could not load ${what}`}>
      <p>{resource.error.message}</p>
      <p class="muted">The console keeps trying.</p>
    </Empty>
  );
}

/** A list that draws only its first rows until the reader asks for more, so that thousands stay quick. */
export function Rows<Item>({
  items,
  label,
  children,
}: {
  items: Item[];
  label: string;
  children: (item: Item) => VNode;
}): VNode {
  const [shown, setShown] = useState(PAGE_ROWS);
  const left = items.length - shown;
  return (
    <>
      <ul class="rows" aria-label={label}>
        {items.slice(0, shown).map(children)}
      </ul>
      {left > 0 && (
        <button type="button" class="more" onClick={() => setShown(shown + PAGE_ROWS)}>
          Show more ({grouped(left)} left)
        </button>
      )}
    </>
  );
}

/** A part that is folded away. What it holds is drawn only while it is open. */
export function Fold({
  title,
  count,
  startsOpen = false,
  children,
}: {
  title: string;
  count: number;
  startsOpen?: boolean;
  children: ComponentChildren;
}): VNode {
  const [isOpen, setOpen] = useState(startsOpen);
  return (
    <details class="fold" open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        {title} <span class="count">{grouped(count)}</span>
      </summary>
      {isOpen && children}
    </details>
  );
}

/** A word with a coloured dot. `tone` names its colour in the style sheet. */
export function Tag({ tone, children }: { tone: string; children: ComponentChildren }): VNode {
  return <span class={`tag tone-${tone}`}>{children}</span>;
}
