// Notes that stay with a directory. Try: cmdux link demo/pack && cmdux notes/add fix the build
import { randomUUID } from 'node:crypto';
import { defineCommands } from 'cmdux/pack';

// Each note has a key of its own, so two that are added at once are both kept.
const notesIn = (store) => Object.entries(store.get('notes', {}));
const notesOn = (store, directory) => notesIn(store).filter(([, note]) => note.directory === directory);

export default defineCommands({
  add({ args, log, paths, self, store }) {
    if (args.length === 0) log.errorAndExit('Say what to note: cmdux notes/add <text>');
    store.set(`notes.${randomUUID()}`, { directory: paths.cwd, text: args.join(' ') });
    store.commitChanges();
    self('show');
  },

  show: {
    default({ args: [directory], log, paths, store }) {
      const notes = notesOn(store, paths.cwdResolve(directory));
      if (notes.length === 0) log.info('No notes here.');
      notes.forEach(([, { text }], index) => log.log(`${index + 1}. ${text}`));
    },

    all({ log, self, store }) {
      for (const directory of new Set(notesIn(store).map(([, note]) => note.directory))) {
        log.info(directory);
        self('show', directory);
      }
    },
  },

  done({ args: [number], log, paths, store }) {
    const [id, note] =
      notesOn(store, paths.cwd)[number - 1] ?? log.errorAndExit('Give a number from cmdux notes/show.');
    store.unset(`notes.${id}`);
    store.commitChanges();
    log.success(`Done: ${note.text}`);
  },
});
