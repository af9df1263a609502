import { button, element } from './elements.ts';
import type { Mark } from './marks.ts';

const MAX_MATCHES = 8;

/** Without case or accents. */
function folded(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}

/** A box that finds marks by the words of their labels. It is also how a keyboard reaches them. */
export function searchBox(marks: () => Mark[], choose: (mark: Mark) => void): HTMLElement {
  const input = element('input', {
    type: 'search',
    placeholder: 'Find on the map',
    ariaLabel: 'Find on the map',
  });
  const list = element('div', { className: 'map-matches', ariaLive: 'polite' });
  const buttonFor = (mark: Mark): HTMLElement =>
    button(mark.label!, () => {
      list.replaceChildren();
      input.focus();
      choose(mark);
    });
  input.addEventListener('input', () => {
    const query = folded(input.value).trim();
    if (!query) return list.replaceChildren();
    const words = query.split(/\s+/);
    const matches = marks()
      .filter(({ label }) => label && words.every((word) => folded(label).includes(word)))
      .sort((a, b) => a.label!.length - b.label!.length);
    list.replaceChildren(...matches.slice(0, MAX_MATCHES).map(buttonFor));
    if (matches.length === 0) list.append(element('span', {}, 'Nothing has that name.'));
  });
  input.addEventListener('keydown', ({ key }) => {
    if (key === 'Enter') list.querySelector('button')?.click();
  });
  return element('div', { className: 'map-search' }, input, list);
}
