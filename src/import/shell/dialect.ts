import { basename } from 'node:path';
import type { Dialect } from '../../../common/shell/token.js';

const ZSH_WORDS =
  /^[ \t]*(?:setopt|autoload|compdef|zstyle|bindkey|zmodload|alias -[gs])\b|\$\{\(|\$\+\w|\b(?:noglob|nocorrect) |&!/m;

/** Whether this is what zsh or dash prints for `alias`: lines of `name=value`. */
export function looksLikeListing(text: string): boolean {
  return /^[^\s=#]+=/m.test(text) && !/^[ \t]*(?:alias|export) /m.test(text);
}

/** By the file's name or first line, else by what only one shell writes. */
export function dialectOf(text: string, file: string, isListing: boolean): Dialect {
  // dash quotes every value, and zsh comes with an alias that needs no quotes.
  if (isListing) return /^[^\s=]+=[^'\n]+$/m.test(text) || ZSH_WORDS.test(text) ? 'zsh' : 'sh';
  const hints = `${basename(file)} ${/^#!.*/.exec(text)?.[0] ?? ''}`;
  if (/\bfish\b/.test(hints)) return 'fish';
  if (/zsh|zprofile|zlogin/.test(hints)) return 'zsh';
  if (/bash/.test(hints)) return 'bash';
  if (/^alias [^\s=-][^\s=]* [^=]/m.test(text) && !/^[ \t]*alias (?:-\S+ )?[^\s=]+=/m.test(text)) return 'fish';
  return ZSH_WORDS.test(text) ? 'zsh' : 'bash';
}
