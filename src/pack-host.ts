// The script that runs a pack's command. An app that is bundled makes `cmdux/pack-host` an entry point of its own.
import { hostCommand } from './packs/host/host.js';

// Taken out, so that a pack that reads process.argv finds its command first, as under myclt.
const [home] = process.argv.splice(2, 1);
const [command, ...args] = process.argv.slice(2);
if (!home || !command)
  throw new Error(
    'cmdux/pack-host is not for importing or running by hand. Pass its path to loadConfig({ packHost }).',
  );

void hostCommand(home, command, args);
