# yaml-language-server: $schema=./shaftwatch.schema.json
#
# An engine test bench: a torque flange behind a serial device server, and a temperature module on RS-485.
# Check it with: shaftwatch validate config/test-bench.yaml
# With no http or mqtt section, the dashboard is at http://127.0.0.1:8080 and the embedded broker on port 1883.

gateway: bench-4
dataDir: ./data

sources:
  flange: # sends lines such as 0.4321,1500.0: mV/V and rpm
    type: tcp
    host: 127.0.0.1
    port: 4001
    format: lines
    fields: [bridge, speed]
    rate: 5 kHz
  module:
    type: modbus-rtu
    path: /dev/ttyUSB0
    baudRate: 19200
    unitId: 3
    pollEvery: 1 s
    registers:
      housing: { table: input, address: 0, type: int16, scale: 0.1 }

drives:
  engine:
    label: Engine to dynamometer
    torque:
      from: flange.bridge
      points: # two lines of the calibration certificate
        - { raw: 0, torque: 0 Nm }
        - { raw: 1.756, torque: 20 kNm }
      fullScale: 24 kNm
      shunt: { expected: 10.05 kNm, tolerance: 0.5 % }
    speed: { from: flange.speed, unit: rpm, standstill: 1 rpm }
    parts:
      coupling:
        model: reich TOK 410 F2.14
        temperature: { from: module.housing, unit: °C }
        driveInertia: 3.5 kgm2 # the two inertias give the resonance
        loadInertia: 6 kgm2
        orders: [3] # a six-cylinder four-stroke fires three times a turn
      shaft:
        model: voith S 180.5
        angle: 3 deg
        driver: diesel
