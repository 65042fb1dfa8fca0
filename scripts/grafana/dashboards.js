import { PanelBuilder as BarChart } from '@grafana/grafana-foundation-sdk/barchart';
import * as common from '@grafana/grafana-foundation-sdk/common';
import { AnnotationQueryBuilder } from '@grafana/grafana-foundation-sdk/dashboard';
import {
  anyOf,
  board,
  chart,
  chosen,
  coloured,
  driveVariable,
  gatewayVariable,
  influxQl,
  inGrey,
  SOURCE,
  stat,
  steps,
  table,
  unit,
  withAge,
} from './panels.js';
import {
  checkTable,
  gearTable,
  HOURS,
  lastChecks,
  lastLives,
  lifeTable,
  nearLimit,
  standingAlarms,
  TORQUE,
  tafChart,
  withPriorities,
} from './tables.js';

const GATEWAYS = chosen('gateway');
const DRIVES = chosen('gateway', 'drive');
const anyIsBad = (colour) => steps('text', [1, colour]);

const alarmTotal = (title, field, where) =>
  stat(
    title,
    `SELECT sum("n") FROM (SELECT last("${field}") AS "n" FROM "alarm_count" WHERE ${where} AND $timeFilter GROUP BY "gateway", "drive")`,
  );

const shortestLife = (where) =>
  stat('Shortest remaining life', `SELECT min("Remaining") FROM (${lastLives(where)})`)
    .unit(HOURS)
    .decimals(0);

const gatewayCount = (name, period, condition = '') =>
  `SELECT count("drives") AS "${name}" FROM (
     SELECT last("drives") AS "drives", "online" FROM "heartbeat" WHERE ${GATEWAYS} AND ${period} GROUP BY "gateway"
   ) ${condition}`;

const plant = () =>
  board('plant', 'Plant', 'now-24h')
    .description('Every gateway and drive, the worst first')
    .withVariable(anyOf(gatewayVariable()))
    .withPanel(
      stat('Gateways', gatewayCount('Reporting now', 'time > now() - 2m', 'WHERE "online" = true'))
        .description('Where the two differ, the figures of a silent gateway are as old as its last report.')
        .withTarget(influxQl(gatewayCount('Seen in the period', '$timeFilter'), { refId: 'B' }))
        .textMode(common.BigValueTextMode.ValueAndName),
    )
    .withPanel(alarmTotal('Unacknowledged alarms', 'unacknowledged', GATEWAYS).thresholds(anyIsBad('orange')))
    .withPanel(alarmTotal('Critical alarms', 'critical', GATEWAYS).thresholds(anyIsBad('red')))
    .withPanel(shortestLife(GATEWAYS))
    .withPanel(
      lifeTable(
        'Parts by remaining life',
        `SELECT "Remaining", "Days left", "Duty", "Consumed", "Model" FROM (${lastLives(GATEWAYS)})
         WHERE "Remaining" >= 0 GROUP BY "gateway", "drive", "part", "wear"`,
      ).span(24),
    )
    .withPanel(
      withAge(
        table(
          'Drives by alarms',
          `SELECT last("raised") AS "Raised", "unacknowledged" AS "Unacknowledged", "critical" AS "Critical", "suppressed" AS "Suppressed"
           FROM "alarm_count" WHERE ${GATEWAYS} AND $timeFilter GROUP BY "gateway", "drive"`,
          'Raised',
        ),
      )
        .overrideByName('Unacknowledged', coloured(anyIsBad('orange')))
        .overrideByName('Critical', coloured(anyIsBad('red')))
        .span(16),
    )
    .withPanel(
      withAge(
        table(
          'Gateways by last report',
          `SELECT last("drives") AS "Drives", "online" AS "Running when last heard" FROM "heartbeat"
           WHERE ${GATEWAYS} AND $timeFilter GROUP BY "gateway"`,
          'As of',
          'ascending',
        ),
      ).span(8),
    )
    .withPanel(
      checkTable(
        'Rules above half their limit',
        `SELECT "Utilisation", "Status", "Demand", "Limit", "Unit" FROM (${lastChecks(GATEWAYS)})
         WHERE "Utilisation" >= 0.5 GROUP BY "gateway", "drive", "part", "rule"`,
      ).span(24),
    );

const trend = (title, fields) =>
  inGrey(
    chart(
      title,
      `SELECT ${fields} FROM "torque" WHERE ${DRIVES} AND $timeFilter GROUP BY time($__interval) fill(null)`,
    ),
  );

const loadSpectrum = () =>
  inGrey(new BarChart())
    .title('Load spectrum')
    .description('Hours in each torque class since the first start. Each bar is labelled with its lower edge.')
    .datasource(SOURCE)
    .withTarget(
      influxQl(
        `SELECT "From", "timeS" / 3600 AS "Hours" FROM (
           SELECT last("timeS") AS "timeS", "fromNm" AS "From", "toNm" FROM "load_spectrum" WHERE ${DRIVES} AND $timeFilter GROUP BY "row"
         ) WHERE "toNm" >= "From"`,
        { resultFormat: 'table' },
      ),
    )
    .withTransformation({ id: 'filterFieldsByName', options: { include: { names: ['From', 'Hours'] } } })
    .withTransformation({ id: 'sortBy', options: { sort: [{ field: 'From' }] } })
    .withTransformation({
      id: 'convertFieldType',
      options: { conversions: [{ targetField: 'From', destinationType: 'string' }] },
    })
    .xField('From')
    .xTickLabelRotation(-45)
    .showValue(common.VisibilityMode.Never)
    .overrideByName('From', [{ id: 'custom.axisLabel', value: 'Torque from, N·m' }])
    .overrideByName('Hours', unit(HOURS))
    .span(12)
    .height(8);

const raisedAlarms = () =>
  new AnnotationQueryBuilder()
    .name('Alarms')
    .datasource(SOURCE)
    .enable(true)
    .iconColor('red')
    .target({
      build: () => ({
        ...influxQl(
          `SELECT "message" FROM "alarm" WHERE ${DRIVES} AND "action" = 'raised' AND $timeFilter ORDER BY time DESC LIMIT 500`,
        ).build(),
        fromAnnotations: true,
        textColumn: 'message',
      }),
    });

const drive = () =>
  board('drive', 'Drive', 'now-1h')
    .description("One drive's load, and the margins and life of its parts")
    .withVariable(gatewayVariable())
    .withVariable(driveVariable())
    .annotation(raisedAlarms())
    .withPanel(
      stat(
        'Extremes of the period',
        `SELECT min("minNm") AS "Lowest", max("maxNm") AS "Highest" FROM "torque" WHERE ${DRIVES} AND $timeFilter`,
      )
        .unit(TORQUE)
        .decimals(0),
    )
    .withPanel(
      stat('Closest to a limit', `SELECT max("Utilisation") FROM (${lastChecks(DRIVES)})`)
        .unit('percentunit')
        .thresholds(nearLimit()),
    )
    .withPanel(shortestLife(DRIVES))
    .withPanel(alarmTotal('Unacknowledged alarms', 'unacknowledged', DRIVES).thresholds(anyIsBad('orange')))
    .withPanel(
      trend('Torque', 'max("maxNm") AS "Highest", mean("meanNm") AS "Mean", min("minNm") AS "Lowest"')
        .description('The band holds every sample, so a one-sample peak shows at any zoom.')
        .unit(TORQUE)
        .overrideByName('Highest', [
          { id: 'custom.fillBelowTo', value: 'Lowest' },
          { id: 'custom.fillOpacity', value: 25 },
        ])
        .overrideByName('Mean', [{ id: 'color', value: { mode: 'fixed', fixedColor: 'text' } }])
        .span(24),
    )
    .withPanel(trend('Speed', 'mean("speedRpm") AS "Speed"').unit('rotrpm'))
    .withPanel(trend('Power', 'mean("powerKw") AS "Power"').unit('kwatt'))
    .withPanel(standingAlarms(DRIVES))
    .withPanel(lifeTable('Life', lastLives(DRIVES)).span(24).height(8))
    .withPanel(gearTable(DRIVES).span(24).height(5))
    .withPanel(checkTable('Rules', lastChecks(DRIVES)).span(24))
    .withPanel(
      chart(
        'Life consumed',
        `SELECT last("consumed") FROM "life" WHERE ${DRIVES} AND $timeFilter GROUP BY time($__interval), "part", "wear" fill(null)`,
        '$tag_part $tag_wear',
      )
        .interval('1m')
        .unit('percentunit'),
    )
    .withPanel(loadSpectrum())
    .withPanel(inGrey(tafChart(DRIVES)).span(24));

const EVENT_COLUMNS = `"gateway", "drive", "kind", "peakNm" AS "Peak", "steadyNm" AS "Steady", "taf" AS "TAF",
  "tafReliable" AS "TAF reliable", "ringingHz" AS "Ringing", "durationS" AS "Duration", "product" AS "Product"`;

const eventTable = (title, query, sortBy) =>
  table(title, query, sortBy)
    .overrideByName('Peak', unit(TORQUE, 0))
    .overrideByName('Steady', unit(TORQUE, 0))
    .overrideByName('TAF', unit('none', 2))
    .overrideByName('Ringing', unit('hertz', 1))
    .overrideByName('Duration', unit('s', 1))
    .span(24);

const RAISED = `FROM "alarm" WHERE ${DRIVES} AND "action" = 'raised' AND $timeFilter`;

const alarms = () =>
  board('alarms', 'Alarms and events', 'now-24h')
    .description('What stands, what happened, and which passes cost the most')
    .withVariable(anyOf(gatewayVariable()))
    .withVariable(anyOf(driveVariable()))
    .withPanel(standingAlarms(DRIVES))
    .withPanel(
      inGrey(chart('Alarms raised', `SELECT count("seq") AS "Raised" ${RAISED} GROUP BY time($__interval) fill(0)`))
        .interval('10m')
        .drawStyle(common.GraphDrawStyle.Bars)
        .fillOpacity(80)
        .decimals(0),
    )
    .withPanel(
      table(
        'Most frequent alarms',
        `SELECT count("seq") AS "Times raised" ${RAISED} GROUP BY "gateway", "drive", "alarm"`,
        'Times raised',
      )
        .overrideByName('Time', [{ id: 'custom.hidden', value: true }])
        .height(8),
    )
    .withPanel(
      withPriorities(
        table(
          'Journal: the last 500 changes',
          `SELECT "gateway", "drive", "alarm", "action" AS "Action", "priority" AS "Priority", "user" AS "User", "note" AS "Note",
           "message" AS "Message" FROM "alarm" WHERE ${DRIVES} AND $timeFilter ORDER BY time DESC LIMIT 500`,
          'Time',
        ),
      )
        .overrideByName('Message', [{ id: 'custom.minWidth', value: 480 }])
        .span(24),
    )
    .withPanel(tafChart(DRIVES).span(24))
    .withPanel(
      eventTable(
        'The last 500 passes and overloads',
        `SELECT ${EVENT_COLUMNS} FROM "event" WHERE ${DRIVES} AND $timeFilter ORDER BY time DESC LIMIT 500`,
        'Time',
      ),
    )
    .withPanel(
      eventTable(
        'The 20 that cost the most bearing life',
        `SELECT top("bearingLife", 20) AS "Bearing life used", ${EVENT_COLUMNS} FROM "event" WHERE ${DRIVES} AND $timeFilter`,
        'Bearing life used',
      ).overrideByName('Bearing life used', unit('sci', 2)),
    );

/** By file name. Panels are numbered, so that a link to one keeps working. */
export function buildDashboards() {
  return Object.fromEntries(
    Object.entries({ plant, drive, alarms }).map(([name, define]) => {
      const built = define().build();
      return [`${name}.json`, { ...built, panels: built.panels.map((panel, i) => ({ id: i + 1, ...panel })) }];
    }),
  );
}
