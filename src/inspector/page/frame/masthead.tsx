import type { ReactNode } from 'react';
import { selectIsBuffering } from '../../../core.js';
import { Icon, IconButton } from '../display/icon.js';
import { usePage, usePageDispatch, type PageState } from '../store.js';
import { Shortcuts } from './shortcuts.js';

export function Masthead(): ReactNode {
  const dispatch = usePageDispatch();
  const name = usePage((state) => state.about?.name);
  const { text, status } = CONDITIONS[usePage(selectCondition)];
  const isBuffering = usePage(selectIsBuffering);
  const query = usePage((state) => state.query);

  return (
    <header className="masthead">
      <h1>
        <img src="icon.svg" alt="" />
        cmdux <span>inspector</span>
      </h1>
      <span className="badge dotted" role="status" data-status={status}>
        {text}
      </span>
      {isBuffering && (
        <span className="badge" data-status="held">
          Holding requests
        </span>
      )}
      <code className="source clip" title={name}>
        {name}
      </code>
      <label className="search">
        <Icon name="search" />
        <input
          id="search"
          type="search"
          aria-label="Search runs"
          placeholder="Search commands and output"
          spellCheck={false}
          value={query}
          onChange={({ target }) => dispatch({ type: 'filtered', filter: { query: target.value } })}
        />
        <kbd>/</kbd>
      </label>
      <IconButton icon="theme" label="Switch between light and dark" onClick={switchTheme} />
      <Shortcuts />
    </header>
  );
}

const CONDITIONS = {
  connecting: { text: 'Connecting', status: 'waiting' },
  offline: { text: 'Disconnected', status: 'failed' },
  engine: { text: 'Live engine', status: 'succeeded' },
  writing: { text: 'Still recording', status: 'running' },
  recorded: { text: 'Recorded', status: 'waiting' },
};

function selectCondition({ about, offline }: PageState): keyof typeof CONDITIONS {
  if (offline) return 'offline';
  if (!about) return 'connecting';
  if (about.kind === 'engine') return 'engine';
  return about.isLive ? 'writing' : 'recorded';
}

function switchTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}
