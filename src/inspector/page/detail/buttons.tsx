import type { MouseEvent, ReactNode } from 'react';
import { canRestart } from '../../../../reducers/tasks/task.js';
import type { Verb } from '../../protocol.js';
import { Icon, type IconName } from '../display/icon.js';
import { useLink } from '../link/link.js';
import { selectIsLive, usePage, usePageDispatch } from '../store.js';
import { isOpen } from '../trace/track.js';
import { tracksOf, type Row } from '../trace/tree.js';

const LOOKS: Record<Verb, { text: string; icon: IconName }> = {
  release: { text: 'Release', icon: 'play' },
  discard: { text: 'Discard', icon: 'cross' },
  cancel: { text: 'Cancel', icon: 'stop' },
  restart: { text: 'Restart', icon: 'again' },
  rerun: { text: 'Run again', icon: 'again' },
};

/** What can be done to a row now, whichever step the page shows. */
export function Buttons({ row }: { row: Row }): ReactNode {
  const dispatch = usePageDispatch();
  const link = useLink();
  const canAct = usePage((state) => state.about?.kind === 'engine' && selectIsLive(state));
  // The row's records change in place as steps come.
  usePage((state) => state.last);

  const press = async ({ detail: clicks }: MouseEvent, verb: Verb, id: string): Promise<void> => {
    // The first click changes the buttons, so the second of a double click would land on another.
    if (clicks > 1) return;
    const answer = await link.ask({ verb, id });
    if (answer.id) dispatch({ type: 'selected', id: answer.id });
    if (!answer.error) dispatch({ type: 'followed', isFollowing: true });
    dispatch({ type: 'heard', news: { refusal: answer.error } });
  };

  return (
    <div className="buttons">
      {(canAct ? offersFor(row) : []).map(([verb, id]) => (
        <button key={verb + id} className={verb} onClick={(event) => void press(event, verb, id)}>
          <Icon name={LOOKS[verb].icon} />
          {LOOKS[verb].text}
        </button>
      ))}
    </div>
  );
}

function offersFor(row: Row): [Verb, id: string][] {
  const held = tracksOf(row).find(({ record }) => record.status === 'held');
  const open = tracksOf(row).find(({ record }) => isOpen(record.status));
  if (held) return (['discard', 'release'] as const).map((verb) => [verb, held.id]);
  if (row.task && canRestart(row.task.record)) return (['restart', 'cancel'] as const).map((verb) => [verb, row.id]);
  if (open) return [['cancel', open.id]];
  return row.run ? [['rerun', row.run.id]] : [];
}
