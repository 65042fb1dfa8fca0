# yaml-language-server: $schema=./shaftwatch.schema.json
#
# Two stands whose signals come from the plant's own controllers: as UDP telegrams, and as JSON over MQTT.
# Each pass gets the ID of its coil.
# Check it with: shaftwatch validate config/plc-inputs.yaml
# A key that is commented out shows its default, or an example where it has none.

gateway: mill-2

sources:
  plc:
    type: udp # or tcp, with the PLC's host or with listen: true
    port: 5010
    # host: 127.0.0.1        # the gateway's own address; 0.0.0.0 for every one
    # allow: [10.0.4.0/24]   # who may send; needed with any other host
    format: telegram
    bytes: 68 # the length of one telegram
    samples: 10 # in each, oldest first
    rate: 1000 Hz # samples, so a telegram comes every 10 ms
    # byteOrder: big
    sequence: { at: 4, type: int16 } # rises by one with each telegram, and shows lost ones
    expect: [{ at: 0, type: int16, value: 68 }] # this PLC sends the length first
    layout: # bytes are counted from 0
      coil: { at: 8, type: text, bytes: 16 }
      torque: { at: 24, type: float32, stride: 4 } # ten values, four bytes apart
      speed: { at: 64, type: int16, scale: 0.01, noValue: 0x8000 } # one value for all ten samples

  edge: # publishes {"data": {"torque": [41.2, 41.9, ...], "speed": 60}, "ids": ["C-4711"]}
    type: mqtt
    url: mqtt://127.0.0.1:1883
    topic: mill/f2
    rate: 500 Hz # leave it out if each message is one sample, to be stamped on arrival
    paths:
      torque: { path: data.torque }
      speed: { path: data.speed }
      coil: { path: ids.0, type: text }
    # username: gateway
    # password: ${EDGE_PASSWORD}
    # tls: { ca: plant-ca.pem }  # with mqtts://
    # silenceLimit: 2 s          # raise it if messages come less often

drives:
  f1:
    torque: { from: plc.torque, unit: kNm }
    speed: { from: plc.speed, unit: rpm }
    product: { from: plc.coil } # a pass keeps the ID that it began with
    parts:
      spindle: { model: voith R 390.8, angle: 4 deg }
  f2:
    torque: { from: edge.torque, unit: kNm }
    speed: { from: edge.speed, unit: rpm }
    product: { from: edge.coil }
    parts:
      spindle: { model: voith R 390.8, angle: 3 deg }
