import { mapAndRun, mapCommand, selectPreview } from 'cmdux/core';
import { useState, type ReactNode } from 'react';
import { useSelector } from 'react-redux';
import { useRemoteDispatch } from './dispatch.js';

const EXAMPLES = ['g s', 'g l 5', 'tick', 'count 40000', 'setup', 'g gc', 'g push'];

export function CommandBox({ onRun }: { onRun: () => void }): ReactNode {
  const dispatch = useRemoteDispatch();
  const [text, setText] = useState('');
  const [refusal, setRefusal] = useState<string>();

  function type(command: string): void {
    setText(command);
    setRefusal(undefined);
    dispatch(mapCommand(command));
  }

  async function run(): Promise<void> {
    type('');
    onRun();
    const { error } = await dispatch(mapAndRun(text));
    // A request that the bridge turns down never enters the state, so only its handle tells.
    if (error?.code === 'FORBIDDEN' || error?.code === 'LIMIT') setRefusal(error.message);
  }

  return (
    <form onSubmit={(event) => (event.preventDefault(), void run())}>
      <div className="row">
        <input
          aria-label="Command"
          placeholder="Type a command"
          autoFocus
          spellCheck={false}
          value={text}
          onChange={({ target }) => type(target.value)}
        />
        <button className="primary" disabled={!text.trim()}>
          Run
        </button>
      </div>
      {refusal ? <p role="alert">{refusal}</p> : <output>{text.trim() && <Preview />}</output>}
      <nav aria-label="Examples">
        {EXAMPLES.map((example) => (
          <button key={example} type="button" onClick={() => type(example)}>
            {example}
          </button>
        ))}
      </nav>
    </form>
  );
}

function Preview(): ReactNode {
  const preview = useSelector(selectPreview);
  if (!preview?.ok) return preview?.error.message;
  return (
    <>
      → <code>{preview.command}</code> {preview.hold && <span className="status held">asks first</span>}
    </>
  );
}
