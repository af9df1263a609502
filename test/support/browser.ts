import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const executablePath =
  process.env.PORTENT_BROWSER ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find(existsSync);

/** CI must have a browser. Elsewhere the tests that need one are reported as skipped. */
export const hasBrowser = Boolean(executablePath ?? process.env.CI);

export const HOSTILE_NAME =
  '</title></svg><script>window.hacked=1</script><img src=x onerror="window.hacked=1">&amp;';

/** Gives a function that opens a page and records its requests and errors. */
export function browser(flags = []) {
  let launched;
  afterAll(async () => (await launched)?.close());
  return async (url, options = {}) => {
    launched ??= chromium.launch({ executablePath, args: ['--disable-quic', ...flags] });
    // The page's own policy is switched off, so that the tests see the escaping itself.
    const page = await (await launched).newPage({ bypassCSP: true, ...options });
    const [requests, errors] = [[], []];
    page.on('request', (request) => requests.push(request.url()));
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(url);
    const overflows = () => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
    return { page, requests, errors, overflows };
  };
}
