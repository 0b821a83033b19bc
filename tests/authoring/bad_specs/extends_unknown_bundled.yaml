specrun: 1
extends: xndx5
