import { createHash } from 'node:crypto';
import { SCRIPT as MAP_SCRIPT, STYLE as MAP_STYLE } from '#map-assets';
import { type Content, html, Markup } from './html.ts';
import type { MapContext } from './map/map.ts';
import { tileOrigin } from './map/tiles.ts';
import { STYLE } from './style.ts';
import { TABLE_SCRIPT } from './table-script.ts';
import { withoutFolders } from './without-folders.ts';

export interface PageContext extends MapContext {
  /** What was analysed, such as a file's name. */
  source: string;
  /** Shown above the results: that the data is simulated, say, or what was skipped. */
  notices: string[];
  /** The files and folders that were read. The page shows no more of a path than its last name. */
  paths?: string[];
}

/** The bundled browser code of a page that has its own. It brings the map along. */
export interface PageAssets {
  script: string;
  style: string;
}

/** Names an inline script or style in a content security policy. */
export function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/**
 * The content security policy lets the page run only its own script, in case escaping ever fails, and load nothing
 * but the streets of a map.
 */
function policyOf(script: string, imageSources: string[]): string {
  return `default-src 'none'; style-src 'unsafe-inline'; img-src ${imageSources.join(' ')}; script-src ${hashSource(script)}`;
}

export function page(
  title: string,
  summary: string,
  context: PageContext,
  body: Content,
  assets?: PageAssets,
): string {
  const main = html`<main>${body}</main>`;
  const hasMap = /<div\s+data-map/.test(main.text);
  const hasSortableTable = /<div\s+data-sortable/.test(main.text);
  const script = (hasSortableTable ? TABLE_SCRIPT : '') + (hasMap ? MAP_SCRIPT : '') + (assets?.script ?? '');
  const style = STYLE + (hasMap ? MAP_STYLE : '') + (assets?.style ?? '');
  const policy = policyOf(script, hasMap || assets ? ['data:', tileOrigin(context)] : ['data:']);
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <link rel="icon" href="data:," />
        <title>${title} · Portent</title>
        <style>
          ${new Markup(style)}
        </style>
      </head>
      <body>
        <header>
          <div class="brand">Portent</div>
          <h1>${title}</h1>
          <p class="muted">${summary} Source: ${withoutFolders(context.source, context.paths)}.</p>
          ${context.notices.map((notice) => html`<p class="notice">${withoutFolders(notice, context.paths)}</p>`)}
        </header>
        ${main} ${script && new Markup(`<script>${script}</script>`)}
      </body>
    </html>`.text;
}

export function section(heading: string, explanation: Content, ...body: Content[]): Markup {
  return html`<section>
    <h2>${heading}</h2>
    <p class="muted">${explanation}</p>
    ${body}
  </section>`;
}

export function sideBySide(...sections: Content[]): Markup {
  return html`<div class="columns">${sections}</div>`;
}

export function figures(...entries: [value: string, label: string][]): Markup {
  return html`<div class="figures">
    ${entries.map(([value, label]) => html`<div><strong>${value}</strong>${label}</div>`)}
  </div>`;
}

export function bullets(lines: string[]): Markup {
  return html`<ul>
    ${lines.map((line) => html`<li>${line}</li>`)}
  </ul>`;
}

export function swatch(colour: string, label: string, symbol: string = '●'): Markup {
  return html`<span><span style="color: ${colour}">${symbol}</span> ${label}</span>`;
}

export function legend(...swatches: Markup[]): Markup {
  return html`<div class="legend">${swatches}</div>`;
}

export interface Column<Row> {
  heading: string;
  cell(row: Row): Content;
  isNumber?: boolean;
}

export function table<Row>(rows: Row[], columns: Column<Row>[]): Markup {
  if (rows.length === 0) return html`<p>None.</p>`;
  const classOf = (column: Column<Row>): string => (column.isNumber ? 'number' : 'text');
  const head = columns.map(
    (column) => html`<th scope="col" class="${classOf(column)}">${column.heading}</th>`,
  );
  const body = rows.map(
    (row) =>
      html`<tr>
        ${columns.map((column) => html`<td class="${classOf(column)}">${column.cell(row)}</td>`)}
      </tr>`,
  );
  return html`<div class="scroll" tabindex="0">
    <table>
      <thead>
        <tr>
          ${head}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>
  </div>`;
}

/** A table that a reader can sort by any column, and filter by words. */
export function sortableTable<Row>(rows: Row[], columns: Column<Row>[]): Markup {
  if (rows.length === 0) return table(rows, columns);
  return html`<div data-sortable>
    <p>
      <input type="search" placeholder="Filter by words" aria-label="Filter by words" /> <output></output>
    </p>
    ${table(rows, columns)}
  </div>`;
}
