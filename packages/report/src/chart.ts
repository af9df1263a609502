import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Markup } from './html.ts';

/** Draws the chart here and now, as SVG, so that the page needs no script. */
export function chart(description: string, options: Plot.PlotOptions): Markup {
  const { document } = parseHTML('<!doctype html><html><body></body></html>');
  const svg = Plot.plot({
    document,
    width: 520,
    style: { fontSize: '12px' },
    ariaLabel: description,
    ...options,
  });
  svg.setAttribute('role', 'img');
  return new Markup(svg.outerHTML);
}
