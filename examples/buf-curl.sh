#!/bin/sh
# Talks to `portent serve` with nothing but reflection. Usage: buf-curl.sh [HOST:PORT]
set -eu
server="http://${1:-127.0.0.1:50051}"

call() {
  buf curl --protocol grpc --http2-prior-knowledge "$@"
}

call --list-methods "$server"

call "$server/portent.v1.IngestService/PublishEvents" --data '{
  "feed": "example",
  "readings": [{ "station": "7", "time": "2025-06-03T07:00:00Z", "bikes": 2, "docks": 10 }]
}'

call "$server/portent.v1.NotifierService/CreateSubscription" --data '{
  "subscriptionId": "example",
  "subscription": { "filter": { "feed": "example", "leastSeverity": "SEVERITY_WARNING" } }
}'
