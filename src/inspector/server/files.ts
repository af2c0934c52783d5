/** scripts/bundle.js puts the built page here as strings, so that no file can be left behind by an app's bundler. */
declare const PAGE_SCRIPT: string;
declare const PAGE_STYLE: string;
declare const XTERM_SCRIPT: string;

const HTML = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>cmdux inspector</title>
<link rel="icon" href="icon.svg">
<link rel="stylesheet" href="page.css">
<script type="module" src="page.js"></script>
<div id="root"><noscript>The inspector needs JavaScript.</noscript></div>
</html>`;

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">
<rect width="24" height="24" rx="6" fill="#6d5ef0"/>
<path d="M6 7.5h6M9 12h9M13 16.5h4" stroke="#fff" stroke-width="2.5" stroke-linecap="round"/>
</svg>`;

export const FILES = new Map([
  ['/', { type: 'text/html', text: HTML }],
  ['/icon.svg', { type: 'image/svg+xml', text: ICON }],
  ['/page.css', { type: 'text/css', text: PAGE_STYLE }],
  ['/page.js', { type: 'text/javascript', text: PAGE_SCRIPT }],
  ['/xterm.js', { type: 'text/javascript', text: XTERM_SCRIPT }],
]);
