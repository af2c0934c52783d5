import { createRoot } from 'react-dom/client';
import { Provider } from 'react-redux';
import { messageOf } from '../../../common/errors.js';
import { App } from './frame/app.js';
import { listenToKeys } from './frame/keyboard.js';
import { Link, LinkContext } from './link/link.js';
import { createPageStore } from './store.js';

const store = createPageStore();
const link = new Link(store);
const root = document.getElementById('root')!;

createRoot(root, {
  onUncaughtError(thrown) {
    root.textContent = `The inspector cannot show this history: ${messageOf(thrown)}`;
    reportError(thrown);
  },
}).render(
  <Provider store={store}>
    <LinkContext value={link}>
      <App />
    </LinkContext>
  </Provider>,
);
listenToKeys(store);
link.connect();
