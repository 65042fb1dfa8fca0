#!/bin/sh
# Writes .env in the current folder, with new random passwords for docker-compose.yml. It never replaces one.
set -eu
if [ -e .env ]; then
  echo ".env exists already, and InfluxDB and Grafana may know its passwords; it is left as it is" >&2
  exit 1
fi
umask 077
for name in SHAFTWATCH_TOKEN MQTT_GATEWAY_PASSWORD MQTT_OPERATOR_PASSWORD MQTT_READER_PASSWORD \
  INFLUX_ADMIN_PASSWORD INFLUX_GATEWAY_PASSWORD INFLUX_GRAFANA_PASSWORD GRAFANA_ADMIN_PASSWORD; do
  echo "$name=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')"
done >.env
echo "Wrote .env"
