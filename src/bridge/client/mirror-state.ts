import { isRecord } from '../../../common/validation/check.js';
import { applyChanges, type Change } from '../../../reducers/history/changes.js';
import type { MapCommandAction } from '../../../reducers/mapper/actions.js';
import { previewOf } from '../../../reducers/mapper/preview.js';
import type { Command } from '../../../reducers/mapper/resolve.js';
import { initialState, type CommandsState } from '../../../reducers/state/state.js';

export type RemoteState = { commands: CommandsState };

type MirrorAction = { type: 'CHANGED'; changes: Change[] } | { type: 'DISCONNECTED' } | MapCommandAction;

const unconnected: RemoteState = { commands: { ...initialState, disconnected: true } };

/** Keeps a client's copy of the host's state. */
export function reduceMirror(state = unconnected, action: MirrorAction): RemoteState {
  const { commands } = state;
  switch (action.type) {
    case 'CHANGED':
      return { commands: { ...applyChanges(commands, action.changes), disconnected: false } };
    case 'DISCONNECTED':
      return commands.disconnected ? state : { commands: { ...commands, disconnected: true } };
    // A preview is worked out here, since it concerns only this window and the window has the mappings.
    case 'MAP_COMMAND': {
      const payload: unknown = action.payload;
      const given = (isRecord(payload) ? payload.command : payload) as Command;
      const command = Array.isArray(given) ? [...(given as string[])] : given;
      return { commands: { ...commands, preview: previewOf(commands, command, { shell: false }) } };
    }
    default:
      return state;
  }
}
