import type { PageAction, PageState, PageStore } from '../store.js';
import { selectRow, selectRows } from '../timeline/rows.js';
import { tracksOf } from '../trace/tree.js';

export function listenToKeys(store: PageStore): void {
  addEventListener('keydown', (event) => {
    const { key, target } = event;
    // On many layouts, brackets take AltGr or Option.
    const isChord = event.metaKey || ((event.ctrlKey || event.altKey) && key !== '[' && key !== ']');
    if (event.defaultPrevented || isChord || !(target instanceof Element)) return;
    if (target.matches('[type=search]')) {
      if (target.id !== 'search' || !['Enter', 'Escape', 'ArrowDown'].includes(key)) return;
      document.querySelector<HTMLElement>('[role=tree]')?.focus();
    }
    const isScrolling = /^(ArrowUp|ArrowDown|Home|End)$/.test(key) && target.closest('.output, .diff, .about');
    const action = isScrolling ? undefined : actionFor(event, store.getState());
    if (action) store.dispatch(action);
    else if (key === '/') document.getElementById('search')?.focus();
    else if (key === '?') document.getElementById('shortcuts')?.togglePopover();
    else return;
    // Escape still has a popover to close.
    if (key !== 'Escape') event.preventDefault();
  });
}

function actionFor({ key, shiftKey, target }: KeyboardEvent, state: PageState): PageAction | undefined {
  const { step, trace, isFollowing } = state;
  const moveTo = (to = step): PageAction => ({ type: 'moved', step: to });
  switch (key) {
    case 'ArrowLeft':
      return moveTo(step - (shiftKey ? 10 : 1));
    case 'ArrowRight':
      return moveTo(step + (shiftKey ? 10 : 1));
    case 'Home':
      return moveTo(trace.first);
    case 'End':
      return moveTo(trace.last);
    case '[':
      return moveTo(stepsOfSelected(state).findLast((each) => each < step));
    case ']':
      return moveTo(stepsOfSelected(state).find((each) => each > step));
    case 'ArrowUp':
    case 'ArrowDown':
      return selectNeighbour(state, key === 'ArrowUp' ? -1 : 1);
    case 'Enter':
      return (target as Element).id === 'search' ? selectNeighbour(state, 0) : undefined;
    case '+':
    case '=':
    case '-':
      return { type: 'zoomed', by: key === '-' ? 0.5 : 2 };
    case 'f':
    case 'F':
      return { type: 'followed', isFollowing: !isFollowing };
    case 'Escape':
      return { type: 'filtered', filter: { query: '', only: undefined } };
    default:
      return undefined;
  }
}

function stepsOfSelected(state: PageState): number[] {
  const row = selectRow(state, state.selected);
  return (row ? tracksOf(row) : []).flatMap(({ steps }) => steps).sort((one, other) => one - other);
}

function selectNeighbour(state: PageState, offset: number): PageAction | undefined {
  const rows = selectRows(state);
  const selected = selectRow(state, state.selected);
  const index = selected ? rows.indexOf(selected) : -1;
  const row = index < 0 ? rows[0] : (rows[index + offset] ?? selected);
  return row && { type: 'selected', id: row.id };
}
