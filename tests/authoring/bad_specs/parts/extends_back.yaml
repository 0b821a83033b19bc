specrun: 1
extends: ../extends_cycle.yaml
