apiVersion: v2
name: portent
description: Readable rules, forecasts and alerts from events that have a place and a time
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.27.0-0'
