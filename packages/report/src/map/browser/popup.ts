import type { Described, Trend } from '../map-data.ts';
import { element, svgElement } from './elements.ts';

/** The chart's size and the edges of its plot, in pixels. */
const CHART = { width: 240, height: 104, left: 26, right: 236, top: 6, bottom: 86 };

function trendChart({ description, max, past, pastHours, outlook }: Trend): SVGElement {
  const { width, height, left, right, top, bottom } = CHART;
  const aheadHours = outlook.at(-1)?.[0] ?? 0;
  const x = (hours: number): number =>
    left + ((hours + pastHours) / (pastHours + aheadHours)) * (right - left);
  const y = (count: number): number => bottom - (count / (max || 1)) * (bottom - top);
  const at = (hours: number, count: number): string => `${x(hours).toFixed(1)},${y(count).toFixed(1)}`;
  const text = (words: string, across: number, down: number, anchor: string): SVGElement =>
    svgElement('text', { x: across, y: down, 'text-anchor': anchor }, words);

  const history = past.map((count, index) => {
    if (count === null) return '';
    const hours = pastHours * ((index + 1 - past.length) / Math.max(1, past.length - 1));
    // The line breaks at a gap. "h0" leaves a dot where a reading stands alone.
    return typeof past[index - 1] === 'number' ? `L${at(hours, count)}` : `M${at(hours, count)}h0`;
  });
  const now = past.at(-1) ?? null;
  const ahead = now === null ? outlook : [[0, now, now, now], ...outlook];
  const expected = ahead.map(([hours, count]) => at(hours, count));
  const lows = ahead.map(([hours, , low]) => at(hours, low));
  const highs = ahead.map(([hours, , , high]) => at(hours, high));

  const chart = svgElement('svg', {
    viewBox: `0 0 ${width} ${height}`,
    role: 'img',
    'aria-label': description,
  });
  chart.append(
    svgElement('path', {
      class: 'axis',
      d: `M${left},${top}H${right}M${left},${bottom}H${right}M${x(0)},${top}V${bottom}`,
    }),
    svgElement('polygon', { class: 'interval', points: [...lows, ...highs.reverse()].join(' ') }),
    svgElement('path', { class: 'past', d: history.join('') }),
    svgElement('polyline', { class: 'expected', points: expected.join(' ') }),
    text(String(max), left - 4, top + 4, 'end'),
    text('0', left - 4, bottom + 3, 'end'),
    text(`${pastHours}h ago`, left, height - 4, 'start'),
    text('now', x(0), height - 4, 'end'),
  );
  if (right - x(0) > 30) chart.append(text(`+${Number(aheadHours.toFixed(1))}h`, right, height - 4, 'end'));
  return chart;
}

export function popupOf({ label, popup = [], trend }: Described, note?: string): HTMLElement {
  const content = element('div', { className: 'map-popup' });
  if (label) content.append(element('strong', {}, label));
  if (note) content.append(element('div', {}, note));
  if (trend) content.append(trendChart(trend));
  content.append(...popup.map((line) => element('div', {}, line)));
  return content;
}
