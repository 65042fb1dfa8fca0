# yaml-language-server: $schema=../../config/shaftwatch.schema.json
#
# The gateway of docker-compose.yml. Its addresses and secrets come from that file.
gateway: stand-1
dataDir: ${DATA_DIR}

http:
  host: ${HTTP_HOST}
  port: ${HTTP_PORT}
  token: ${SHAFTWATCH_TOKEN}

mqtt:
  url: ${MQTT_URL}
  username: gateway
  password: ${MQTT_GATEWAY_PASSWORD}
  acknowledge: true

influx:
  url: ${INFLUX_URL}
  database: shaftwatch
  username: gateway
  password: ${INFLUX_GATEWAY_PASSWORD}

sources:
  # The simulated mill. For a real instrument, see serial.yml beside this file.
  stand:
    type: tcp
    host: ${SIMULATOR_HOST}
    port: ${SIMULATOR_PORT}
    format: stator
    fields: [torque, speed, bottomTorque]

drives:
  top:
    torque: { from: stand.torque, unit: Nm }
    speed: { from: stand.speed, unit: rpm }
    parts:
      spindle: { model: voith R 390.8, angle: 4 deg }
  bottom:
    torque: { from: stand.bottomTorque, unit: Nm }
    speed: { from: stand.speed, unit: rpm }
    parts:
      spindle: { model: voith R 390.8, angle: 4 deg }
