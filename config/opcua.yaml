# yaml-language-server: $schema=./shaftwatch.schema.json
#
# One stand with telemetry on its spindle. Speed and coil come from the PLC by OPC UA, and a control system reads the result.
# It needs a package that is not installed with shaftwatch: npm install node-opcua@2.182.2
# Check it with: shaftwatch validate config/opcua.yaml
# A key that is commented out shows its default, or an example where it has none.

gateway: mill-2

sources:
  stator: { type: tcp, host: 127.0.0.1, port: 4001, format: lines, fields: [torque], rate: 1000 Hz }
  plc:
    type: opcua
    url: opc.tcp://127.0.0.1:4841
    security: none # the default, encrypt, needs serverCert
    # serverCert: plc.der  # exported from the PLC; no other server is trusted
    # username: gateway
    # password: ${PLC_PASSWORD}
    # pollEvery: 100 ms
    nodes: # nsu= names the namespace by its URI, which stays when its index moves
      speed: { id: "nsu=urn:plc;s=RollSpeed", scale: 0.1 }
      coil: { id: "nsu=urn:plc;s=Coil", type: text }

opcuaServer: # read-only. In urn:shaftwatch it has heartbeat, f1.torqueNm, f1.alarmPriority and more
  host: 127.0.0.1 # any other address needs users, or anonymous: read
  port: 4840
  # users: [{ username: scada, password: "${SCADA_PASSWORD}" }]  # then only encrypted

drives:
  f1:
    torque: { from: stator.torque, unit: kNm }
    speed: { from: plc.speed, unit: rpm }
    product: { from: plc.coil }
    parts:
      spindle: { model: voith R 390.8, angle: 4 deg }
