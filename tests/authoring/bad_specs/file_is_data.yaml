date,close
2020-01-02,100
