/** All that `shaftwatch view` shows. */
import type { VNode } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import type { StretchAnalysis, ViewedRecording } from '../../../../src/messages/view.js';
import { Button, LinkButton, Tabs } from '../../controls/buttons.js';
import { Empty, Loaded } from '../../controls/panel.js';
import { Status, type Tone } from '../../controls/status.js';
import { counted, duration, torqueUnit } from '../../format.js';
import { Brand } from '../../shell/sidebar.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { link, place } from '../../state/place.js';
import { switchTheme, theme } from '../../state/theme.js';
import { useFetched } from '../../state/use-fetched.js';
import { Totals } from '../drive/load.js';
import { useStretch } from './stretch.js';
import { RecordingTrace, StretchFields } from './trace.js';
import { EventsView, LoadView, VerdictView, VibrationView, type ViewProps } from './views.js';

/** The figures of hundreds of millions of rows take minutes on a small computer. */
const ANALYSIS_WITHIN_MS = 3_600_000;

const VIEWS: [view: string, text: string, View: (props: ViewProps) => VNode][] = [
  ['', 'Verdict', VerdictView],
  ['load', 'Load', LoadView],
  ['vibration', 'Vibration', VibrationView],
  ['events', 'Events', EventsView],
];

const RESULTS: Record<StretchAnalysis['result'], [Tone, string]> = {
  ok: ['normal', 'Within limits'],
  warning: ['warning', 'Near a limit'],
  failed: ['failed', 'Over a limit'],
  doubtful: ['low', 'Within limits, but doubtful'],
  'not-rated': ['unknown', 'Not fully rated'],
};

function Result({ analysis: { result, parts } }: { analysis: StretchAnalysis }): VNode {
  const [tone, text] = RESULTS[result];
  return <Status tone={tone}>{parts.length > 0 ? text : 'No part is named'}</Status>;
}

function Recording({ recording }: { recording: ViewedRecording }): VNode {
  const [view = ''] = useCell(place).path;
  const [error] = useErrorBoundary();
  const stretch = useStretch(recording);
  const url = stretch.url('analysis');
  // The figures of the last stretch must not stand under the trace of this one.
  const judged = useFetched<StretchAnalysis>(url, { subject: url, withinMs: ANALYSIS_WITHIN_MS });
  useEffect(() => {
    document.title = `${recording.name} · shaftwatch`;
  }, [recording.name]);
  if (error) return <Empty title="This view failed">{String(error)}</Empty>;
  const unit = torqueUnit(recording.largestNm);
  const View = VIEWS.find(([name]) => name === view)?.[2];
  const downloads = [
    ['csv', 'Samples'],
    ['analysis', 'Figures'],
    ['report', 'Report'],
  ];
  return (
    <>
      <header class="page-head">
        <h1>{recording.name}</h1>
        <p class="hint">
          {counted(recording.rows, 'row')} in {duration(recording.durationS)}
        </p>
      </header>
      <RecordingTrace {...{ recording, stretch, unit }} />
      <header class="page-head">
        <h2>
          {stretch.isWhole
            ? 'The whole recording'
            : `A stretch of ${duration((stretch.span[1] - stretch.span[0]) / 1000)}`}
        </h2>
        {judged.data && <Result analysis={judged.data} />}
        <StretchFields {...stretch} />
        <div class="tools">
          {downloads.map(([route, text]) => (
            <LinkButton key={route} icon="download" href={stretch.url(route)}>
              {text}
            </LinkButton>
          ))}
        </div>
      </header>
      <Loaded from={judged}>
        {(analysis) => (
          <>
            <Totals figures={analysis} unit={unit} />
            <Tabs
              tabs={VIEWS.map(([name, text]) => ({
                href: link(name ? [name] : [], stretch.query),
                text,
                current: name === view,
              }))}
            />
            {View ? <View {...{ recording, analysis, unit }} /> : <Empty title="There is no such page" />}
          </>
        )}
      </Loaded>
    </>
  );
}

export function RecordingApp(): VNode {
  const recording = useFetched<ViewedRecording>(api(['recording']));
  const dark = useCell(theme) === 'dark';
  return (
    <div class="recording">
      <header>
        <Brand />
        <Button icon={dark ? 'sun' : 'moon'} label={dark ? 'Light theme' : 'Dark theme'} onClick={switchTheme} />
      </header>
      <main>
        <Loaded from={recording}>{(data) => <Recording recording={data} />}</Loaded>
      </main>
    </div>
  );
}
