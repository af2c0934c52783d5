// scripts/bundle-page.js builds this into a file of its own, which the page loads when it first shows a terminal.
// The page never calls `open`, and draws the cells itself: xterm.js's display needs inline styles, which the page's
// policy forbids. Nothing then listens for a title, a link or the clipboard, either.
export { Terminal } from '@xterm/xterm';
