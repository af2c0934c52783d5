// Only type-checked: the ports that Electron and the DOM give can carry the bridge as they are.
import type { Port } from 'cmdux/bridge';
import type { MessagePortMain } from 'electron';

type Carries<Given extends Port> = Given;

export type Ports = [Carries<MessagePortMain>, Carries<MessagePort>, Carries<Worker>];
