# yaml-language-server: $schema=./shaftwatch.schema.json
#
# One stand that tells people by e-mail and webhook, and control systems by Modbus, Sparkplug and a horn topic.
# Check it with: shaftwatch validate config/connections.yaml
# A key that is commented out shows its default, or an example where it has none.

gateway: mill-2

notify: # try each target with: shaftwatch notify config/connections.yaml
  shift:
    type: email
    url: smtp://127.0.0.1:25 # or smtps://HOST:465
    from: Mill 2 <gateway@plant.example>
    to: [shift@plant.example, maintenance@plant.example]
    reports: true # also mail the weekly report; "only" mails no alarms
    # username: gateway
    # password: ${MAIL_PASSWORD}  # sent only over TLS
    # priority: high              # the least that is sent
    # digestEvery: 30 s           # in a flood, one notification in this time
    # remindEvery: 1 h            # while nobody acknowledges; 0 s is never
  phones:
    type: webhook
    format: ntfy # or json, slack, teams
    url: http://127.0.0.1:2586/mill-2-alarms # its path is a secret, so better write ${NTFY_URL}
    priority: critical
    drives: [f1-top] # the default is every drive
    dashboardUrl: https://gateway.plant.example # for the link, as the readers reach it

reports: { every: week }

modbusServer: # PLCs read each drive's figures; validate prints the map
  host: 127.0.0.1
  port: 5020 # the default is 502, which needs a privilege on Linux
  # allow: [10.0.4.0/24]  # who may connect; needed on any other host
  drives: [f1-top, f1-bottom] # at 100 and 120. Add a new drive at the end, and nothing moves

mqtt:
  url: mqtt://127.0.0.1:1883
  horn: true # shaftwatch/mill-2/horn says whether to sound one, and does so too if the gateway dies
  sparkplug: { group: Mill } # spBv1.0/Mill/DDATA/mill-2/f1-top

sources:
  stator: { type: tcp, host: 127.0.0.1, port: 4001, format: lines, fields: [top, bottom, speed], rate: 1000 Hz }

drives:
  f1-top:
    label: Stand F1 top # notifications call the drive by this
    torque: { from: stator.top, unit: kNm }
    speed: { from: stator.speed, unit: rpm }
    parts:
      spindle: { model: voith R 390.8, angle: 4 deg }
  f1-bottom:
    label: Stand F1 bottom
    torque: { from: stator.bottom, unit: kNm }
    speed: { from: stator.speed, unit: rpm }
    parts:
      spindle: { model: voith R 390.8, angle: 2.5 deg }
