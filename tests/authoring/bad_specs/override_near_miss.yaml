specrun: 1
extends: parts/parent.yaml
parameters:
  vol_targt: 15%
