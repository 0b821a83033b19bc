specrun: 1
dimensions: &all
  asset: *all
