specrun: 1
extends: parts/extends_back.yaml
