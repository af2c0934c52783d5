import { Terminal } from '@xterm/xterm';
import type { RemoteEngine } from 'cmdux/bridge';
import type { Run } from 'cmdux/core';
import { useEffect, useRef, type ReactNode } from 'react';
import { useStore } from 'react-redux';

/** A run's live terminal. After a reload, the host's scrollback draws it again. */
export function TerminalPane({ id, terminal: size }: Run): ReactNode {
  const { attach } = useStore() as RemoteEngine;
  const element = useRef<HTMLDivElement>(null);
  const { columns, rows } = size ?? {};

  useEffect(() => {
    const terminal = new Terminal({ cols: columns, rows, fontSize: 13, fontFamily: 'ui-monospace, Menlo, monospace' });
    const handle = attach(id);
    const chunks = handle.chunks();
    const show = async (): Promise<void> => {
      // Waiting for each write lets a flood become a gap on the host, and not a backlog here.
      for await (const { text } of chunks) await new Promise<void>((written) => terminal.write(text, written));
    };
    terminal.open(element.current!);
    terminal.onData((keys) => void handle.write(keys));
    terminal.focus();
    show().catch((error: Error) => terminal.writeln(error.message));
    return () => {
      void chunks.return?.();
      terminal.dispose();
    };
  }, [attach, id, columns, rows]);

  return <div ref={element} className="terminal-pane" />;
}
