specrun: 1
calendar: XNAS
formulas: {level: 100}
