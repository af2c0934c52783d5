// The CLI, the helper runner and host programs under test run from dist/.
export { bundle as setup } from '../../scripts/bundle.js';
