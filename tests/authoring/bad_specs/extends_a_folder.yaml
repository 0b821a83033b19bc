specrun: 1
extends: parts
