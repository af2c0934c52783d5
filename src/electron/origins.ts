import { fileURLToPath } from 'node:url';
import { badInput } from '../../common/errors.js';

/** Gives the test for a frame. All local files share one origin, so those are told apart by path. */
export function trustOrigins(origins: unknown): (frame: { origin: string; url: string }) => boolean {
  if (!Array.isArray(origins) || origins.length === 0) throw badInput('`origins` must list the pages that are served.');
  const trusted = new Set(
    origins.map((given) => {
      const url = URL.canParse(String(given)) ? new URL(String(given)) : undefined;
      if (url?.protocol === 'file:' ? url.pathname !== '/' : url?.host) return identify(url!);
      throw badInput(`"${String(given)}" is no origin. Give one such as "app://main", or the file: URL of a page.`);
    }),
  );
  return ({ origin, url }) => {
    try {
      return trusted.has(identify(new URL(origin === 'file://' ? url : origin)));
    } catch {
      // A sandboxed or `data:` page has the origin "null".
      return false;
    }
  };
}

/** Not `url.origin`, which Node gives as "null" for an app's own scheme. */
function identify(url: URL): string {
  // Chromium changes the case of a host and of a drive letter, and Node does not.
  if (url.protocol !== 'file:') return `${url.protocol}//${url.host.toLowerCase()}`;
  return fileURLToPath(url).replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}
