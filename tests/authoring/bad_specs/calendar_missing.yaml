specrun: 1
parameters: {base_date: 2020-01-02}
formulas: {level: 100}
