specrun: 1
calendar: XNAS
parameters:
  base_date: 2020-01-02
inputs:
  PRICE: {kind: price}
formulas:
  mood:
    cases:
      PRICE > 100: "boom"
      otherwise: "calm"
  level: if(mood == "boom", 2, 1)
