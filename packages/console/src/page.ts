import {
  type Content,
  hashSource,
  html,
  jsonScript,
  Markup,
  STYLE as PLAIN_STYLE,
  type TileChoice,
  tileOrigin,
  tileSource,
} from '@portent/report';
import { SCRIPT, STYLE } from '#assets';
import type { ConsoleSettings } from './settings.ts';

export { plainBody } from './plain-body.ts';

export interface ConsoleContext extends TileChoice {
  mayWrite: boolean;
  banner?: string;
}

const ICON = `data:image/svg+xml,${encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><circle cx="8" cy="8" r="6.5" fill="none" stroke="#0072b2" stroke-width="2"/><circle cx="8" cy="8" r="3" fill="#e69f00"/></svg>',
)}`;

const OWN_SOURCES = [
  "default-src 'none'",
  `script-src ${hashSource(SCRIPT)}`,
  `style-src ${hashSource(STYLE)} ${hashSource(PLAIN_STYLE)}`,
  "connect-src 'self'",
  "frame-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
];

/**
 * The console as one page. Its policy lets it run only its own script and style, and ask only its own server for
 * anything but the streets of the map. `withoutScript` is for a reader whose browser runs no script.
 */
export function consolePage(context: ConsoleContext, withoutScript: Content): string {
  const { mayWrite, banner = null } = context;
  const settings: ConsoleSettings = { mayWrite, banner, tiles: tileSource(context) };
  const policy = [...OWN_SOURCES, `img-src data: ${tileOrigin(context)}`].join('; ');
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <link rel="icon" href="${ICON}" />
        <title>Portent</title>
        ${new Markup(`<style>${STYLE}</style><noscript><style>${PLAIN_STYLE}</style></noscript>`)}
      </head>
      <body>
        <div id="console">${jsonScript(settings)}</div>
        <noscript>${banner && html`<p class="notice">${banner}</p>`}${withoutScript}</noscript>
        ${new Markup(`<script>${SCRIPT}</script>`)}
      </body>
    </html>`.text;
}
