specrun: 1
extends: parts/parnet.yaml
