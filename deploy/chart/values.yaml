image: portent:0.1.0

# The names of Secrets that you create.
secrets:
  # The key `tokens` holds the file of tokens.
  tokens: portent-tokens
  # For the chart's NATS, the key `password`, of letters and digits, beginning with a letter. For an outside one, the key `url`.
  nats: portent-nats
  # Optional, of type kubernetes.io/tls.
  tls: ''
  # Optional. Its keys become variables, such as PORTENT_SMTP.
  settings: ''

# Any more variables for all four services, such as PORTENT_GBFS.
settings: {}

services:
  ingest: { replicas: 2, threads: 1, memory: 2Gi }
  miner: { replicas: 2, threads: 2, memory: 4Gi }
  classifier: { replicas: 2, threads: 2, memory: 4Gi }
  notifier: { replicas: 2, threads: 1, memory: 2Gi }

nats:
  # False uses an outside NATS.
  enabled: true
  image: nats:2.14-alpine
  # Copies that JetStream keeps.
  replicas: 3
  # Subscriptions that are read over NATS. Each gets the user subscriber-ID, whose password is that key of the Secret.
  subscribers: []
  storage: 20Gi
  memory: 2Gi

# One gRPC entry, through a Gateway of yours.
route:
  enabled: false
  parentRefs: []
  hostnames: []

# Namespaces whose pods may call the services, beside this one: those of the Gateway and of Prometheus.
clientNamespaces: []

# Scales the miner and the classifier on their waiting shards. It needs the chart's NATS.
keda:
  enabled: false
  namespace: keda
  maxReplicas: 20
  shardsPerReplica: 8
