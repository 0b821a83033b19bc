# yaml-language-server: $schema=../schema.json
specrun: 1
extends: nxqdv356.yaml
symbol: NXQDV406
name: Nasdaq-100 Futures 40% Defined Volatility 6% Decrement Index
parameters: {vol_target: 40%}
