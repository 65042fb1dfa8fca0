# Passes a serial port into the gateway, where it is /dev/torque:
#   docker compose -f docker-compose.yml -f deploy/compose/serial.yml up -d
services:
  gateway:
    devices:
      - ${SERIAL_DEVICE:?name the port in .env, such as /dev/ttyUSB0}:/dev/torque
    group_add:
      - ${SERIAL_GROUP:?give the number of the group that owns the port in .env}
