apiVersion: 1
providers:
  - name: shaftwatch
    folder: shaftwatch
    type: file
    options:
      path: /etc/grafana/shaftwatch
