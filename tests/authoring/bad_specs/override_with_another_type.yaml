specrun: 1
extends: parts/parent.yaml
parameters:
  vol_target: 2020-01-02
