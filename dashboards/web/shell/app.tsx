import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useRef } from 'preact/hooks';
import { Form, openDialog, toast } from '../controls/dialog.js';
import { SignInFields, signIn } from '../controls/operate.js';
import { Empty } from '../controls/panel.js';
import { AlarmsPage } from '../pages/alarms/page.js';
import { DrivePage } from '../pages/drive/page.js';
import { MaintenancePage } from '../pages/maintenance.js';
import { OverviewPage } from '../pages/overview/page.js';
import { ReportsPage } from '../pages/reports.js';
import { RunList } from '../pages/runs/list.js';
import { RunPage } from '../pages/runs/run.js';
import { SystemPage } from '../pages/system.js';
import { session } from '../state/api.js';
import { useCell } from '../state/cell.js';
import { trouble } from '../state/connection.js';
import { place } from '../state/place.js';
import { usePlant } from '../state/plant.js';
import { Banner, StaleNotice } from './banner.js';
import { HornNotice, SilenceButton } from './horn.js';
import { Brand, Sidebar } from './sidebar.js';

function Page(): VNode {
  const [section, id, ...rest] = useCell(place).path;
  const [error] = useErrorBoundary();
  const drive = usePlant().drives?.get(id);
  if (error) return <Empty title="This view failed">{String(error)}</Empty>;
  if (section === undefined) return <OverviewPage />;
  if (section === 'alarms') return <AlarmsPage view={id} />;
  if (section === 'system') return <SystemPage />;
  if (section === 'runs') return id === undefined ? <RunList /> : <RunPage id={id} />;
  if (section === 'maintenance') return <MaintenancePage />;
  if (section === 'reports') return <ReportsPage />;
  if (section === 'drives' && drive) return <DrivePage drive={drive} view={rest[0]} />;
  return (
    <Empty title={section === 'drives' ? `This gateway has no drive "${id ?? ''}"` : 'There is no such page'}>
      <a href="#/">Go to the overview</a>
    </Empty>
  );
}

function Gate({ children }: { children: VNode }): VNode {
  return (
    <main class="gate">
      <div class="panel">
        <Brand />
        {children}
        <SilenceButton />
      </div>
    </main>
  );
}

export function App(): VNode {
  const { connected, drives, heardAtMs } = usePlant();
  const [dialog, told, problem] = [useCell(openDialog), useCell(toast), useCell(trouble)];
  const view = useCell(place).path.join('/');
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    scrollTo(0, 0);
    openDialog.set(null);
  }, [view]);

  if (useCell(session)?.right === 'none') {
    return (
      <Gate>
        <Form verb="Sign in" onSubmit={signIn}>
          <SignInFields />
        </Form>
      </Gate>
    );
  }
  if (!drives || heardAtMs === 0) {
    return (
      <Gate>
        <Empty title="Connecting to the gateway…">{problem}</Empty>
      </Gate>
    );
  }
  return (
    <div class={`app ${connected ? '' : 'disconnected'}`}>
      <button type="button" class="button skip" onClick={() => main.current?.focus()}>
        Skip to the page
      </button>
      <Sidebar />
      <div class="top">
        {!connected && <StaleNotice />}
        <HornNotice />
        <Banner />
      </div>
      <main ref={main} tabIndex={-1}>
        <Page key={view} />
      </main>
      {dialog}
      <output class="toast">{told}</output>
    </div>
  );
}
