// The kinds of panel that the dashboards are made of. Grey is normal; colour is for what needs attention.
import * as common from '@grafana/grafana-foundation-sdk/common';
import * as dashboard from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder as Stat } from '@grafana/grafana-foundation-sdk/stat';
import { PanelBuilder as Table } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as TimeSeries } from '@grafana/grafana-foundation-sdk/timeseries';

export const SOURCE = { type: 'influxdb', uid: 'shaftwatch' };
const GREY = '#8e959e';

/** A variable's value goes into a query only as an escaped pattern, so any name is safe. */
export const chosen = (...tags) => tags.map((tag) => `"${tag}" =~ /^\${${tag}:regex}$/`).join(' AND ');

/** The SDK has no builder for InfluxQL. */
export function influxQl(query, { refId = 'A', resultFormat = 'time_series', alias = '$col' } = {}) {
  const naming = resultFormat === 'time_series' ? { alias } : {};
  return {
    build: () => ({
      refId,
      datasource: SOURCE,
      rawQuery: true,
      query: query.replace(/\s+/g, ' '),
      resultFormat,
      ...naming,
    }),
  };
}

/** `steps(colour, [from, colour], ...)` */
export const steps = (first, ...rest) =>
  new dashboard.ThresholdsConfigBuilder()
    .mode(dashboard.ThresholdsMode.Absolute)
    .steps([{ value: null, color: first }, ...rest.map(([value, color]) => ({ value, color }))]);

export const unit = (value, decimals) => [
  { id: 'unit', value },
  ...(decimals === undefined ? [] : [{ id: 'decimals', value: decimals }]),
];

export const coloured = (thresholds) => [
  { id: 'thresholds', value: thresholds.build() },
  { id: 'custom.cellOptions', value: { type: 'color-text' } },
];

export const stat = (title, query) =>
  new Stat()
    .title(title)
    .datasource(SOURCE)
    .withTarget(influxQl(query))
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(['lastNotNull']))
    .graphMode(common.BigValueGraphMode.None)
    .thresholds(steps('text'))
    .noValue('no data')
    .span(6)
    .height(4);

const DRIVE_LINK = {
  title: 'Open this drive',
  url: `/d/shaftwatch-drive?var-gateway=\${__data.fields.gateway:percentencode}&var-drive=\${__data.fields.drive:percentencode}&\${__url_time_range}`,
};

/** InfluxQL can only order by time, so the table does the ranking. */
export function table(title, query, sortBy, direction = 'descending') {
  const panel = new Table()
    .title(title)
    .datasource(SOURCE)
    .withTarget(influxQl(query, { resultFormat: 'table' }))
    .sortBy([new common.TableSortByFieldStateBuilder().displayName(sortBy).desc(direction === 'descending')])
    .thresholds(steps('text'))
    .filterable(true)
    .span(12)
    .height(9);
  return query.includes('"drive"') ? panel.overrideByName('drive', [{ id: 'links', value: [DRIVE_LINK] }]) : panel;
}

/** For a table of last values: how old each one is. */
export const withAge = (panel) =>
  panel.overrideByName('Time', [{ id: 'displayName', value: 'As of' }, ...unit('dateTimeFromNow')]);

/** A gap in the data stays a gap in the line. */
export const chart = (title, query, alias) =>
  new TimeSeries()
    .title(title)
    .datasource(SOURCE)
    .withTarget(influxQl(query, { alias }))
    .spanNulls(false)
    .interval('2s')
    .legend(new common.VizLegendOptionsBuilder().showLegend(true).placement(common.LegendPlacement.Bottom))
    .tooltip(new common.VizTooltipOptionsBuilder().mode(common.TooltipDisplayMode.Multi))
    .span(12)
    .height(8);

export const inGrey = (panel) =>
  panel.colorScheme(new dashboard.FieldColorBuilder().mode(dashboard.FieldColorModeId.Fixed).fixedColor(GREY));

const tagVariable = (tag, label, query) =>
  new dashboard.QueryVariableBuilder(tag)
    .label(label)
    .datasource(SOURCE)
    .query(query)
    .refresh(dashboard.VariableRefresh.OnDashboardLoad)
    .sort(dashboard.VariableSort.AlphabeticalAsc);

export const anyOf = (variable) =>
  variable.multi(true).includeAll(true).allValue('.*').current({ selected: true, text: 'All', value: '$__all' });

export const gatewayVariable = () =>
  tagVariable('gateway', 'Gateway', 'SHOW TAG VALUES FROM "heartbeat" WITH KEY = "gateway"');

export const driveVariable = () =>
  tagVariable('drive', 'Drive', `SHOW TAG VALUES FROM "alarm_count" WITH KEY = "drive" WHERE ${chosen('gateway')}`);

export const board = (name, title, from) =>
  new dashboard.DashboardBuilder(title)
    .uid(`shaftwatch-${name}`)
    .tags(['shaftwatch'])
    .refresh('30s')
    .time({ from, to: 'now' })
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link(
      new dashboard.DashboardLinkBuilder('shaftwatch')
        .type(dashboard.DashboardLinkType.Dashboards)
        .tags(['shaftwatch'])
        .keepTime(true),
    );
