const ADDRESS = /^[\w.+'-]+(@[a-z\d.-]+)$/i;

/** An entry is an address, or @DOMAIN. */
export function allowsEmail(allowed: string[], address: string): boolean {
  const domain = ADDRESS.exec(address)?.[1];
  return (
    domain !== undefined &&
    allowed.some((entry) => [address, domain].some((text) => text.toLowerCase() === entry.toLowerCase()))
  );
}

/** An entry allows its own origin, and there its path and all below it. */
export function allowsWebhook(allowed: string[], address: string): boolean {
  if (!/^https?:\/\//.test(address) || !URL.canParse(address)) return false;
  const { origin, pathname, username, password } = new URL(address);
  if (username || password || /%2f|%5c/i.test(pathname)) return false;
  return allowed
    .filter((entry) => /^https?:\/\//.test(entry) && URL.canParse(entry))
    .map((entry) => new URL(entry))
    .some(
      (entry) => entry.origin === origin && `${pathname}/`.startsWith(entry.pathname.replace(/\/?$/, '/')),
    );
}
