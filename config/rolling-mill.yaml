# yaml-language-server: $schema=./shaftwatch.schema.json
#
# One mill stand with strain-gauge telemetry on both spindles, and speed and joint angle from the stand's PLC.
# Check it with: shaftwatch validate config/rolling-mill.yaml
# A key that is commented out shows its default, or an example where it has none.

gateway: mill-2 # topics begin with shaftwatch/mill-2/
dataDir: ./data # relative to this file

http:
  host: 127.0.0.1
  port: 8080
  # token: ${SHAFTWATCH_TOKEN}  # from the environment; needed to listen on any other address

mqtt:
  url: mqtt://127.0.0.1:1883 # leave the mqtt section out to use the embedded broker

# influx: { url: "http://127.0.0.1:8086", database: shaftwatch }

sources:
  stator: # sends lines such as 41.25,39.80
    type: serial
    path: /dev/ttyUSB0 # a name under /dev/serial/by-id/ stays the same after replugging
    baudRate: 921600
    format: lines
    fields: [top, bottom]
    rate: 1000 Hz # load is integrated on this clock, so it must be right
  plc:
    type: modbus-tcp
    host: 127.0.0.1
    port: 502
    unitId: 1
    pollEvery: 50 ms
    registers: # holding registers, counted from 0; adjacent ones are read in one request
      motorSpeed: { address: 0, type: int32, order: CDAB, scale: 0.1 }
      topAngle: { address: 2, type: int16, scale: 0.01 }

drives:
  f1-top:
    label: Stand F1, top spindle
    torque:
      from: stator.top
      unit: kNm
      fullScale: 500 kNm # a reading here counts, and is reported as saturated
      range: 520 kNm # a reading beyond this is a fault of the sensor and adds no load
    speed: &roll-speed
      from: plc.motorSpeed
      unit: rpm
      ratio: 12.5 # the motor turns 12.5 times for one turn of the spindle
    rainflow: { gate: 2 kNm } # the default is 1 % of the lowest peak rating
    parts:
      spindle:
        model: voith R 390.8 # shaftwatch catalogue lists the names
        angle: { from: plc.topAngle, unit: deg } # it changes with the roll gap

  f1-bottom:
    label: Stand F1, bottom spindle
    torque: { from: stator.bottom, unit: kNm, invert: true, fullScale: 500 kNm, range: 520 kNm }
    speed: *roll-speed
    parts:
      spindle:
        model: voith R 390.8
        angle: 2.5 deg
        bearingLifeConsumed: 30 % # it was in service before the gateway came
