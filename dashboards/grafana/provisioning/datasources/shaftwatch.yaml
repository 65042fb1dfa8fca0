# Grafana fills in the variables from its environment.
apiVersion: 1
datasources:
  - name: shaftwatch
    uid: shaftwatch
    type: influxdb
    access: proxy
    url: $INFLUX_URL
    user: $INFLUX_USER
    jsonData:
      dbName: $INFLUX_DATABASE
      httpMode: POST
    secureJsonData:
      password: $INFLUX_PASSWORD
