import { useEffect, useState, type KeyboardEvent, type ReactNode } from 'react';
import { formatCount } from '../../../../common/text/counts.js';
import type { Summary } from '../../protocol.js';
import { counted, formatDate, label } from '../display/format.js';
import { Icon, StatusIcon } from '../display/icon.js';
import { usePage } from '../store.js';
import { useListing } from './use-listing.js';

const PAGE = 50;

/** The recordings of a directory, latest first. The first opens by itself. */
export function Recordings({ path }: { path: string }): ReactNode {
  const [{ text, limit }, setWanted] = useState({ text: '', limit: PAGE });
  const { listing, error } = useListing(text, limit);
  const open = usePage((state) => state.about?.recording);
  const latest = listing?.recordings[0]?.id;
  useEffect(() => {
    if (latest && !location.hash) location.replace(`#${latest}`);
  }, [latest]);

  if (listing?.total === 0 && !open) return <NoRecordings path={path} />;
  return (
    <nav className="panel recordings" aria-label="Recordings" onKeyDown={moveFocus}>
      <header>
        <h2>Recordings</h2>
        <span className="note">{listing && formatCount(listing.total)}</span>
      </header>
      <label className="search">
        <Icon name="search" />
        <input
          type="search"
          aria-label="Search recordings"
          placeholder="Find a recording"
          maxLength={200}
          value={text}
          onChange={({ target }) => setWanted({ text: target.value, limit: PAGE })}
        />
      </label>
      <div className="scroller">
        {listing?.recordings.map((summary) => (
          <Card key={summary.id} summary={summary} isOpen={summary.id === open} />
        ))}
        {listing?.rest === 'more' && (
          <button onClick={() => setWanted({ text, limit: limit + PAGE })}>Show older</button>
        )}
        {listing?.rest === 'searching' && <p className="note">Searching…</p>}
        {listing?.rest === 'none' && text && !latest && <p className="note">No recording matches.</p>}
        {error && <p className="note">{error}</p>}
      </div>
    </nav>
  );
}

function Card({ summary, isOpen }: { summary: Summary; isOpen: boolean }): ReactNode {
  const { id, title, status, startedAt, runs, isDamaged } = summary;
  const notes = [startedAt && formatDate(startedAt), counted(runs, 'run'), isDamaged && 'damaged'];
  return (
    <a href={`#${id}`} aria-current={isOpen} tabIndex={isOpen ? 0 : -1}>
      <StatusIcon status={status} />
      <code className="clip">{label(title)}</code>
      <span className="note clip">{notes.filter(Boolean).join(' · ')}</span>
    </a>
  );
}

function NoRecordings({ path }: { path: string }): ReactNode {
  return (
    <div className="panel welcome">
      <h2>No recordings yet</h2>
      <p className="note">
        The first to arrive in <code>{path}</code> opens here.
      </p>
      <code className="sample">cmdux run git status</code>
      <code className="sample">{'createEngine({ history: { dir } })'}</code>
    </div>
  );
}

/** Up and down go through the search box, the recordings and the button after them. */
function moveFocus(event: KeyboardEvent<HTMLElement>): void {
  if (event.key !== 'ArrowUp' && event.key !== 'ArrowDown') return;
  event.preventDefault();
  const stops = [...event.currentTarget.querySelectorAll<HTMLElement>('input, a, button')];
  stops[stops.indexOf(event.target as HTMLElement) + (event.key === 'ArrowUp' ? -1 : 1)]?.focus();
}
