import { useEffect, useState } from 'react';
import type { Answer } from '../../protocol.js';
import { useLink } from '../link/link.js';

const REFRESH_INTERVAL = 2000;

/** Asks for the list again and again: at once while a search is under way, and after that for new recordings. */
export function useListing(text: string, limit: number): Answer {
  const link = useLink();
  const [latest, setLatest] = useState<Answer>({});

  useEffect(() => {
    let isWanted = true;
    let timer: number;
    const refresh = async (): Promise<void> => {
      const { listing, error } = await link.ask({ verb: 'list', text, limit });
      if (!isWanted) return;
      setLatest((before) => ({ listing: listing ?? before.listing, error }));
      timer = setTimeout(() => void refresh(), listing?.rest === 'searching' ? 0 : REFRESH_INTERVAL);
    };
    void refresh();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [link, text, limit]);

  return latest;
}
