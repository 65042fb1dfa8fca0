// Panels that more than one dashboard shows. `where` chooses the gateways and drives.
import { GraphDrawStyle, VisibilityMode } from '@grafana/grafana-foundation-sdk/common';
import { chart, coloured, steps, table, unit, withAge } from './panels.js';

export const TORQUE = 'suffix: N·m';
export const HOURS = 'suffix: h';
export const nearLimit = () => steps('text', [0.8, 'orange'], [1, 'red']);

const PRIORITY_COLOURS = [
  { id: 'mappings', value: [{ type: 'value', options: { critical: { color: 'red' }, high: { color: 'orange' } } }] },
  ...coloured(steps('text')),
];
export const withPriorities = (panel) => panel.overrideByName('Priority', PRIORITY_COLOURS);

// Beside a lone last(), InfluxQL gives the other fields of that same point. A last() for each field would bring
// back a figure that has since become unknown, such as the remaining life of a part that was replaced.
export const lastLives = (where) =>
  `SELECT last("consumed") AS "Consumed", "remainingH" AS "Remaining", "dueDays" AS "Days left", "dueDuty" AS "Duty", "model" AS "Model"
   FROM "life" WHERE ${where} AND $timeFilter GROUP BY "gateway", "drive", "part", "wear"`;

export const lifeTable = (title, query) =>
  withAge(table(title, query, 'Remaining', 'ascending'))
    .description(
      'Remaining: running hours at the duty so far. Days left: to the due date, once a day of running is measured. Fatigue is an estimate on an assumed S-N line.',
    )
    .overrideByName('Consumed', [...unit('percentunit', 2), ...coloured(nearLimit())])
    .overrideByName('Remaining', unit(HOURS, 0))
    .overrideByName('Days left', unit('none', 0));

export const gearTable = (where) =>
  withAge(
    table(
      'Gears',
      `SELECT last("equivalentTorqueNm") AS "Equivalent torque", "applicationFactor" AS "Application factor", "positive" AS "Damage, positive torque", "negative" AS "Damage, negative torque"
       FROM "gear" WHERE ${where} AND $timeFilter GROUP BY "gateway", "drive", "part", "place"`,
      'Application factor',
    ),
  )
    .description('The load on the roots and flanks of each wheel since it was fitted. Empty for a drive without gears.')
    .overrideByName('Equivalent torque', unit(TORQUE, 0))
    .overrideByName('Application factor', unit('none', 2))
    .overrideByName('Damage, positive torque', unit('percentunit', 2))
    .overrideByName('Damage, negative torque', unit('percentunit', 2));

export const lastChecks = (where) =>
  `SELECT last("status") AS "Status", "utilisation" AS "Utilisation", "demand" AS "Demand", "limit" AS "Limit", "unit" AS "Unit"
   FROM "utilisation" WHERE ${where} AND $timeFilter GROUP BY "gateway", "drive", "part", "rule"`;

export const checkTable = (title, query) =>
  withAge(table(title, query, 'Utilisation'))
    .description('Each rule at its worst since the part was fitted. 100 % is the limit.')
    .overrideByName('Utilisation', [
      ...unit('percentunit', 1),
      { id: 'min', value: 0 },
      { id: 'max', value: 1 },
      { id: 'thresholds', value: nearLimit().build() },
      { id: 'custom.cellOptions', value: { type: 'gauge', mode: 'basic' } },
    ]);

export const standingAlarms = (where) =>
  withPriorities(
    withAge(
      table(
        'Alarms that are not normal',
        `SELECT "State", "Priority", "Raised", "Message" FROM (
           SELECT last("state") AS "State", "priority" AS "Priority", "raisedAt" AS "Raised", "message" AS "Message"
           FROM "alarm_state" WHERE ${where} AND $timeFilter GROUP BY "gateway", "drive", "alarm"
         ) WHERE "State" != 'normal' GROUP BY "gateway", "drive", "alarm"`,
        'Raised',
      ),
    ),
  )
    .overrideByName('Message', [{ id: 'custom.minWidth', value: 480 }])
    .span(24)
    .height(7);

export const tafChart = (where) =>
  chart(
    'Torque amplification at the bite',
    `SELECT max("taf") FROM "event" WHERE ${where} AND "tafReliable" = true AND $timeFilter
     GROUP BY time($__interval), "gateway", "drive" fill(none)`,
    '$tag_gateway $tag_drive',
  )
    .description('The highest reliable TAF of each interval. A slow rise points to growing backlash.')
    .drawStyle(GraphDrawStyle.Points)
    .showPoints(VisibilityMode.Always)
    .decimals(2);
