specrun: 1
extends: parts/parent.yaml
remove: [exposure]
