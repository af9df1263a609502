import { spawn } from 'node:child_process';

/** The program that opens an address, and its first arguments. There is none without a screen. */
function opener(): string[] | undefined {
  const { BROWSER, DISPLAY, WAYLAND_DISPLAY, SSH_CONNECTION } = process.env;
  if (BROWSER) return BROWSER === 'none' ? undefined : [BROWSER];
  if (process.platform === 'darwin') return SSH_CONNECTION ? undefined : ['open'];
  if (process.platform === 'win32') return ['explorer.exe'];
  return DISPLAY || WAYLAND_DISPLAY ? ['xdg-open'] : undefined;
}

/** Opens the user's browser if there is one. A failure is passed over, since the address is printed too. */
export function openBrowser(url: string): void {
  const [program, ...args] = opener() ?? [];
  if (!program) return;
  // Detached, so that Ctrl-C here does not close the browser.
  const child = spawn(program, [...args, url], { detached: true, stdio: 'ignore' });
  child.on('error', () => {});
  child.unref();
}
