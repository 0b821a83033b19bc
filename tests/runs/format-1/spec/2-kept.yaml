specrun: 1
extends: parent.yaml
symbol: KEPT
parameters: {share: 1}
