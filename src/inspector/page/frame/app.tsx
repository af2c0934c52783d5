import type { ReactNode } from 'react';
import { Detail } from '../detail/detail.js';
import { Recordings } from '../recordings/recordings.js';
import { Diff } from '../steps/diff.js';
import { StepList } from '../steps/step-list.js';
import { usePage } from '../store.js';
import { Timeline } from '../timeline/timeline.js';
import { Masthead } from './masthead.js';
import { Notices } from './notices.js';
import { Scrubber } from './scrubber.js';

export function App(): ReactNode {
  const about = usePage((state) => state.about);
  const isDirectory = about?.kind === 'directory';
  return (
    <>
      <Masthead />
      <Notices />
      <div className="body">
        {isDirectory && <Recordings path={about.name} />}
        {about && (!isDirectory || about.recording) && <Panels key={about.recording} />}
      </div>
    </>
  );
}

function Panels(): ReactNode {
  return (
    <main>
      <Scrubber />
      <Timeline />
      <Detail />
      <StepList />
      <Diff />
    </main>
  );
}
