import type { VNode } from 'preact';
import { Choice } from '../controls/buttons.js';
import { Field, Form } from '../controls/dialog.js';
import { Panel } from '../controls/panel.js';
import { saveFile } from '../controls/save.js';
import { date, dayStartMs } from '../format.js';
import { answerTo, api, LONG_WORK_MS } from '../state/api.js';
import { useCell } from '../state/cell.js';
import { changeQuery, place } from '../state/place.js';
import { usePlant } from '../state/plant.js';

/** First and last day, both included. */
function usualPeriods(today: string): [text: string, from: string, to: string][] {
  const daysAgo = (days: number): string => date(dayStartMs(today, -days));
  const endOfLastMonth = date(dayStartMs(`${today.slice(0, 8)}01`, -1));
  return [
    ['Today', today, today],
    ['Yesterday', daysAgo(1), daysAgo(1)],
    ['7 days', daysAgo(6), today],
    ['30 days', daysAgo(29), today],
    ['Last month', `${endOfLastMonth.slice(0, 8)}01`, endOfLastMonth],
  ];
}

/** Without a time, the day's start, so many days later. */
function momentOf(day: string, time: string | undefined, daysLater: number): number {
  return time ? new Date(`${day}T${time}`).getTime() : dayStartMs(day, daysLater);
}

/** Fetched and not linked, so that a refusal shows its reason in the page. */
async function download(url: string): Promise<void> {
  const response = await answerTo(url, { signal: AbortSignal.timeout(LONG_WORK_MS) });
  const name = /filename="(.+?)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? 'report.html';
  saveFile(name, await response.blob());
}

export function ReportsPage(): VNode {
  const plant = usePlant();
  const today = date(plant.nowMs());
  const periods = usualPeriods(today);
  const { from = periods[2][1], to = today, drive = '' } = Object.fromEntries(useCell(place).query);
  const choose = (text: string): void => {
    const [, first, last] = periods.find((period) => period[0] === text) ?? [];
    changeQuery({ from: first, to: last });
  };
  return (
    <>
      <header class="page-head">
        <h1>Reports</h1>
      </header>
      <div class="pairs">
        <Panel title="Condition report" hint="One HTML file that prints on A4">
          <div class="padded">
            <Form
              verb="Download the report"
              onSubmit={(entered) =>
                download(
                  api(['report'], {
                    drive: entered('drive'),
                    from: momentOf(entered('from') ?? from, entered('fromTime'), 0),
                    to: momentOf(entered('to') ?? to, entered('toTime'), 1),
                  }),
                )
              }
            >
              <Choice
                label="Period"
                options={periods.map(([text]) => [text, text])}
                chosen={periods.find((period) => period[1] === from && period[2] === to)?.[0]}
                onChoose={choose}
              />
              <div class="field-pair" key={`${from} ${to}`}>
                <Field label="First day">
                  <input type="date" name="from" required max={today} defaultValue={from} />
                </Field>
                <Field label="Last day">
                  <input type="date" name="to" required max={today} defaultValue={to} />
                </Field>
                <Field label="From" hint="optional">
                  <input type="time" name="fromTime" step={1} />
                </Field>
                <Field label="Until" hint="optional">
                  <input type="time" name="toTime" step={1} />
                </Field>
              </div>
              <Field label="Drives">
                <select name="drive">
                  <option value="">All drives</option>
                  {Array.from(plant.drives?.values() ?? [], ({ id, name }) => (
                    <option key={id} value={id} selected={id === drive}>
                      {name}
                    </option>
                  ))}
                </select>
              </Field>
            </Form>
          </div>
        </Panel>
        <Panel title="What it holds" hint="The figures of the period, not lifetime totals">
          <ul class="padded contents">
            <li>The verdict, first</li>
            <li>Each part's margins, and the life that it used</li>
            <li>Load spectra and the worst events</li>
            <li>Alarms</li>
            <li>How much of the period was measured, and the assumptions made</li>
          </ul>
        </Panel>
      </div>
    </>
  );
}
