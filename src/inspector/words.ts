import { quoteWords } from '../../reducers/mapper/quote.js';
import type { Run } from '../../reducers/runs/run.js';

/** What a search must find, each in lower case. */
export function termsOf(query: string): string[] {
  return query.toLowerCase().split(/\s+/).filter(Boolean);
}

export function typedIn({ typed }: Run): string {
  return typeof typed === 'string' ? typed : quoteWords(typed);
}
