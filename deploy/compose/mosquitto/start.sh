#!/bin/sh
# Starts Mosquitto in the current folder, with the passwords that the environment holds.
set -eu
settings=$(dirname "$0")
umask 077

: >passwords
mosquitto_passwd -b passwords gateway "$MQTT_GATEWAY_PASSWORD"
mosquitto_passwd -b passwords operator "$MQTT_OPERATOR_PASSWORD"
mosquitto_passwd -b passwords reader "$MQTT_READER_PASSWORD"
cat "$settings/access" >access
{
  cat "$settings/mosquitto.conf"
  echo "user $(id -un)"
  echo "listener $MQTT_PORT $MQTT_HOST"
} >running.conf

exec mosquitto -c running.conf
