# A whole installation on one computer, fed by the simulator. See docs/deployment.md.
#   sh deploy/compose/make-env.sh && docker compose up -d --build

x-service: &service
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

x-patience: &patience
  interval: 15s
  timeout: 10s
  retries: 4
  start_period: 60s

services:
  # It depends on none of the others: it must count load while they are down.
  gateway:
    <<: *service
    build: .
    command: [run, /etc/shaftwatch/gateway.yaml]
    # The gateway waits up to 30 s for a stalled disk.
    stop_grace_period: 35s
    read_only: true
    tmpfs: [/tmp]
    environment:
      DATA_DIR: /var/lib/shaftwatch
      HTTP_HOST: 0.0.0.0
      HTTP_PORT: "8080"
      SIMULATOR_HOST: simulator
      SIMULATOR_PORT: "4001"
      MQTT_URL: mqtt://mosquitto:1883
      INFLUX_URL: http://influxdb:8086
      SHAFTWATCH_TOKEN: ${SHAFTWATCH_TOKEN:?run deploy/compose/make-env.sh}
      MQTT_GATEWAY_PASSWORD: ${MQTT_GATEWAY_PASSWORD:?run deploy/compose/make-env.sh}
      INFLUX_GATEWAY_PASSWORD: ${INFLUX_GATEWAY_PASSWORD:?run deploy/compose/make-env.sh}
    volumes:
      - ./deploy/compose/gateway.yaml:/etc/shaftwatch/gateway.yaml:ro
      - gateway:/var/lib/shaftwatch
    ports: ["127.0.0.1:8080:8080"]
    healthcheck:
      <<: *patience
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/healthz').then((answer) => process.exit(answer.ok ? 0 : 1))"]

  simulator:
    <<: *service
    build: .
    command: [simulate, --format, stator, --tcp, "0.0.0.0:4001", --overload, every 10 min]
    read_only: true
    healthcheck:
      <<: *patience
      test:
        - CMD
        - node
        - -e
        - net.connect(4001, '127.0.0.1').once('data', () => process.exit(0)).once('close', () => process.exit(1))

  mosquitto:
    <<: *service
    image: eclipse-mosquitto:2.0.22
    user: mosquitto
    working_dir: /mosquitto/data
    command: [sh, /etc/shaftwatch-mosquitto/start.sh]
    environment:
      MQTT_HOST: 0.0.0.0
      MQTT_PORT: "1883"
      MQTT_GATEWAY_PASSWORD: ${MQTT_GATEWAY_PASSWORD:?run deploy/compose/make-env.sh}
      MQTT_OPERATOR_PASSWORD: ${MQTT_OPERATOR_PASSWORD:?run deploy/compose/make-env.sh}
      MQTT_READER_PASSWORD: ${MQTT_READER_PASSWORD:?run deploy/compose/make-env.sh}
    volumes:
      - ./deploy/compose/mosquitto:/etc/shaftwatch-mosquitto:ro
      - mosquitto:/mosquitto/data
    ports: ["127.0.0.1:1883:1883"]
    healthcheck:
      <<: *patience
      test:
        - CMD-SHELL
        - mosquitto_sub -h 127.0.0.1 -p 1883 -u reader -P "$$MQTT_READER_PASSWORD" -t shaftwatch/health -E

  influxdb:
    <<: *service
    image: influxdb:1.11.8
    # The image creates the database and its users at the first start.
    environment:
      INFLUXDB_DB: shaftwatch
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?run deploy/compose/make-env.sh}
      INFLUXDB_WRITE_USER: gateway
      INFLUXDB_WRITE_USER_PASSWORD: ${INFLUX_GATEWAY_PASSWORD:?run deploy/compose/make-env.sh}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${INFLUX_GRAFANA_PASSWORD:?run deploy/compose/make-env.sh}
    volumes:
      - ./deploy/compose/influxdb.conf:/etc/influxdb/influxdb.conf:ro
      - influxdb:/var/lib/influxdb
    ports: ["127.0.0.1:8086:8086"]
    healthcheck:
      <<: *patience
      test: [CMD, curl, -fsS, "http://127.0.0.1:8086/ping"]

  grafana:
    <<: *service
    image: grafana/grafana:12.3.3
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?run deploy/compose/make-env.sh}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/shaftwatch/plant.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      INFLUX_URL: http://influxdb:8086
      INFLUX_DATABASE: shaftwatch
      INFLUX_USER: grafana
      INFLUX_PASSWORD: ${INFLUX_GRAFANA_PASSWORD:?run deploy/compose/make-env.sh}
    volumes:
      - ./dashboards/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./dashboards/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./dashboards/grafana/dashboards:/etc/grafana/shaftwatch:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      <<: *patience
      test: [CMD, wget, -qO-, "http://127.0.0.1:3000/api/health"]

volumes:
  gateway:
  mosquitto:
  influxdb:
  grafana:
