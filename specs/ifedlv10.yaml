# yaml-language-server: $schema=../schema.json
specrun: 1
extends: ifedlv5.yaml
symbol: IFEDLV10
name: Nasdaq IFED 10% Target Volatility Index
parameters: {vol_target: 10%}
